import { AS_USER, matrixAsUser } from '../adapters/matrix-as-user.js';
import { matrixBehaviour } from '../adapters/matrix-behaviour.js';
import { matrixMethods } from '../adapters/matrix-methods.js';
import { adapterContract } from '../contract/contract.js';
import { matrixSide } from '../contract/sides.js';
import { synapseForThisFile } from './homeserver.js';

const synapse = synapseForThisFile();

await adapterContract('matrix', 'Synapse', async () => matrixSide(await synapse()));
await adapterContract('matrix', 'Synapse, as a user', async () => matrixSide(await synapse(), true), AS_USER);
matrixAsUser('Synapse', synapse);
matrixBehaviour('Synapse', synapse);
matrixMethods('Synapse', synapse);
