import { CHANNEL, ENCORE, SEND_MESSAGE, startEncore } from '../stand-ins/encore.js';
import { adapterContract } from './contract.js';
import { seenAsText, textOnlySide } from './text-only.js';

await adapterContract('encore', 'the stand-in', async () => {
  const { account, messages, faults } = await startEncore();
  return {
    ...(await textOnlySide('encore_user')),
    accountName: 'encore',
    account,
    room: CHANNEL,
    login: ENCORE,
    seen: async () => messages.map(({ id, text }) => seenAsText(id, text)),
    drop: () => faults.add({ on: SEND_MESSAGE, reset: true }),
  };
});
