import { CCCAPI, READ_MESSAGES, startCccapi, TOPIC } from '../stand-ins/cccapi.js';
import { adapterContract } from './contract.js';
import { seenAsText, textOnlySide } from './text-only.js';

await adapterContract('cccapi', 'the stand-in', async () => {
  const { account, messages, faults, post } = await startCccapi();
  return {
    ...(await textOnlySide('Display Name')),
    accountName: CCCAPI.userId,
    account,
    room: TOPIC,
    login: CCCAPI,
    say: async (text) => post(text),
    seen: async () => messages.map(({ id, text, name }) => seenAsText(id, text, name)),
    drop: () => faults.add({ on: READ_MESSAGES, reset: true }),
  };
});
