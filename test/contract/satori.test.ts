import { adapterContract } from './contract.js';
import { satoriSide } from './sides.js';

await adapterContract('satori', 'another Roomspan', satoriSide);
