import { inject } from 'vitest';
import { matrixBehaviour } from '../adapters/matrix-behaviour.js';
import { adapterContract } from '../contract/contract.js';
import { matrixSide } from '../contract/sides.js';

await adapterContract('matrix', 'Synapse', () => matrixSide(inject('synapse')));
matrixBehaviour('Synapse', async () => inject('synapse'));
