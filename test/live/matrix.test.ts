import { inject } from 'vitest';
import { matrixBehaviour } from '../adapters/matrix-behaviour.js';
import { matrixMethods } from '../adapters/matrix-methods.js';
import { adapterContract } from '../contract/contract.js';
import { matrixSide } from '../contract/sides.js';

await adapterContract('matrix', 'Synapse', () => matrixSide(inject('synapse')));
matrixBehaviour('Synapse', async () => inject('synapse'));
matrixMethods('Synapse', async () => inject('synapse'));
