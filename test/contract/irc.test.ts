import { startIrc } from '../stand-ins/irc/index.js';
import { adapterContract } from './contract.js';
import { ircSide } from './sides.js';

await adapterContract('irc', 'the stand-in', async () => ircSide(await startIrc()));
