import { changeCases } from '../cases/changes.js';
import { mediaCases } from '../cases/media.js';
import { roomCases } from '../cases/rooms.js';
import { threadCases } from '../cases/threads.js';
import { wordingCases } from '../cases/wording.js';
import { synapseForThisFile } from './homeserver.js';
import { startNgircd } from './ngircd.js';

const venue = { homeserver: synapseForThisFile(), ircServer: startNgircd };
for (const cases of [changeCases, wordingCases, mediaCases, threadCases, roomCases]) cases(venue);
