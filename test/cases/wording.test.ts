import { STAND_INS } from './plaza.js';
import { wordingCases } from './wording.js';

wordingCases(STAND_INS);
