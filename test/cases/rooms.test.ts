import { STAND_INS } from './plaza.js';
import { roomCases } from './rooms.js';

roomCases(STAND_INS);
