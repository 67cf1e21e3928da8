import { standInHomeserver } from '../support/matrix.js';
import { matrixMethods } from './matrix-methods.js';

matrixMethods('the stand-in', standInHomeserver);
