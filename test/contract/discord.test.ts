import { adapterContract } from './contract.js';
import { discordSide } from './sides.js';

await adapterContract('discord', 'the stand-in', discordSide);
