import { startXmpp } from '../stand-ins/xmpp/index.js';
import { adapterContract } from './contract.js';
import { xmppSide } from './xmpp-side.js';

await adapterContract('xmpp', 'the stand-in', async () => xmppSide(await startXmpp()));
