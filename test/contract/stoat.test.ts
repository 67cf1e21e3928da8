import { adapterContract } from './contract.js';
import { stoatSide } from './sides.js';

await adapterContract('stoat', 'the stand-in', stoatSide);
