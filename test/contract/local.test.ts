import { adapterContract } from './contract.js';
import { localSide } from './sides.js';

await adapterContract('local', 'itself', () => localSide());
