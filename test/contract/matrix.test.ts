import { standInHomeserver } from '../support/matrix.js';
import { adapterContract } from './contract.js';
import { matrixSide } from './sides.js';

await adapterContract('matrix', 'the stand-in', async () => matrixSide(await standInHomeserver()));
