import { OSMIUM, ROOM, startOsmium } from '../stand-ins/osmium/index.js';
import { BOT } from '../stand-ins/osmium/world.js';
import { freePort } from '../support/ports.js';
import { adapterContract } from './contract.js';
import type { Seen, Side } from './sides.js';

async function osmiumSide(): Promise<Side> {
  const { world, account, faults, drop } = await startOsmium();
  const see = ({ message_id, author_id, bot_info, message, reply, entities }: any): Seen => ({
    id: message_id,
    name: bot_info?.cloak.name ?? world.users.get(author_id).name,
    text: message,
    replyTo: reply?.message_id,
    isFormatted: entities.some(({ url }: any) => !url),
    avatar: async () => bot_info?.cloak.photo_id,
  });
  return {
    accountName: 'osmium',
    account,
    room: ROOM,
    login: OSMIUM,
    relayPort: await freePort(),
    person: { name: 'Osmium User', hasAvatar: true },
    say: async (text, message_id) => world.say(text, { reply: message_id && { message_id } }),
    edit: async (message_id, message) => world.act('messages_edit_message', { message_id, message }),
    remove: async (id) => world.act('messages_delete_message', { message_ids: [id] }),
    react: async (message_id, unicode_emoji, active = true) =>
      world.act(`reactions_${active ? 'add' : 'remove'}_reaction`, { message_id, emoji: { unicode_emoji } }),
    reactions: async (id) =>
      [...world.messages.find(({ message_id }) => message_id === id).reactors].flatMap(([emoji, users]) =>
        users.includes(BOT) ? JSON.parse(emoji).unicode_emoji : [],
      ),
    seen: async () => world.messages.map(see),
    files: async () =>
      world.messages.flatMap(({ media }) => media.map(({ file }: any) => world.files.get(file.file.file_id))),
    sendFile: async (name, type, bytes) => world.say('', { media: [world.attach(name, type, bytes)] }),
    drop,
    loseNextAnswer: () => void faults.set('messages_send_message', { cutBefore: 'updates' }),
    massPings: async () =>
      world.messages.flatMap(({ entities }) =>
        entities.filter((entity: any) => entity.username || entity.user_mention),
      ),
  };
}

await adapterContract('osmium', 'the stand-in', osmiumSide);
