import { AYAKA, CHANNEL, startAyaka } from '../stand-ins/ayaka.js';
import { adapterContract } from './contract.js';
import { seenAsText, textOnlySide } from './text-only.js';

await adapterContract('ayaka', 'the stand-in', async () => {
  const { account, messages, notified, post, remove, drop } = await startAyaka();
  return {
    ...(await textOnlySide('Ayaka User')),
    accountName: 'ayaka',
    account: { ...account, rate_limit: 'off' },
    room: CHANNEL,
    login: AYAKA,
    say: async (text) => post(text)._id,
    remove: async (id) => remove(id),
    seen: async () => messages.map(({ _id, content, author }) => seenAsText(_id, content, author.nick)),
    massPings: async () => notified,
    drop,
  };
});
