import { mediaCases } from './media.js';
import { STAND_INS } from './plaza.js';

mediaCases(STAND_INS);
