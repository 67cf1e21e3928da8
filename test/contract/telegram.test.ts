import { startTelegram, TELEGRAM } from '../stand-ins/telegram/index.js';
import { BOT, GROUP } from '../stand-ins/telegram/world.js';
import { freePort } from '../support/ports.js';
import { adapterContract } from './contract.js';
import { namedInText, type Seen, type Side } from './sides.js';

function see({ message_id, from, text = '', entities = [], reply_to_message }: any): Seen {
  const copy = from.id === BOT.id ? namedInText(text) : { name: `${from.first_name} ${from.last_name}`, text };
  return {
    id: String(message_id),
    name: copy.name ?? from.first_name,
    text: copy.text,
    replyTo: reply_to_message && String(reply_to_message.message_id),
    isFormatted: entities.some(({ offset, length }: any) => offset + length > text.length - copy.text.length),
    avatar: async () => undefined,
  };
}

/** A bot can read no history and gets no echo, so nothing settles a lost answer. */
async function telegramSide(): Promise<Side> {
  const { world, account, drop } = await startTelegram();
  const { messages } = world.chat(GROUP);
  return {
    accountName: 'telegram',
    account,
    room: GROUP,
    login: TELEGRAM,
    relayPort: await freePort(),
    person: { name: 'Telegram User', hasAvatar: true },
    say: async (text, replyTo) => world.post({ text, replyTo }),
    edit: async (id, text) => world.edit(id, { text }),
    remove: async (id) => world.remove(id),
    react: async (id, emoji, active = true) => world.react(id, active ? [emoji] : []),
    reactions: async (id) => world.botReactions(id),
    seen: async () => messages.map(see),
    files: async () =>
      messages.flatMap(({ photo }) => (photo ? [world.files.get(photo[1].file_unique_id)?.bytes] : [])),
    sendFile: async (_name, _type, bytes) => world.post({ photo: world.photo(bytes) }),
    drop,
    // Only a person can be mentioned.
    massPings: async () =>
      messages.flatMap(({ entities = [] }) => entities.filter(({ type }: any) => /mention/.test(type))),
  };
}

await adapterContract('telegram', 'its stand-in', telegramSide);
