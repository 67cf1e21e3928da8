import { STAND_INS } from './plaza.js';
import { threadCases } from './threads.js';

threadCases(STAND_INS);
