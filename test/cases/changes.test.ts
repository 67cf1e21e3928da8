import { changeCases } from './changes.js';
import { STAND_INS } from './plaza.js';

changeCases(STAND_INS);
