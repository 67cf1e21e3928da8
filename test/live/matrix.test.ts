import { inject } from 'vitest';
import { AS_USER, matrixAsUser } from '../adapters/matrix-as-user.js';
import { matrixBehaviour } from '../adapters/matrix-behaviour.js';
import { matrixMethods } from '../adapters/matrix-methods.js';
import { adapterContract } from '../contract/contract.js';
import { matrixSide } from '../contract/sides.js';

await adapterContract('matrix', 'Synapse', () => matrixSide(inject('synapse')));
await adapterContract('matrix', 'Synapse, as a user', () => matrixSide(inject('synapse'), true), AS_USER);
matrixAsUser('Synapse', async () => inject('synapse'));
matrixBehaviour('Synapse', async () => inject('synapse'));
matrixMethods('Synapse', async () => inject('synapse'));
