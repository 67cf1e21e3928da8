import { HARMONY, ROOM, startHarmony } from '../stand-ins/harmony/index.js';
import { BOT, CHANNEL } from '../stand-ins/harmony/world.js';
import { freePort } from '../support/ports.js';
import { adapterContract } from './contract.js';
import { bytesAt, type Seen, type Side } from './sides.js';

async function harmonySide(): Promise<Side> {
  const { world, account, faults, drop } = await startHarmony();
  const textOf = ({ content }: any) =>
    content.text_message?.content ?? content.attachment_message.files[0].caption ?? { text: '', format: [] };
  const see = ([id, message]: [string, any]): Seen => ({
    id,
    name: message.overrides?.username ?? world.profiles.get(message.author_id).user_name,
    text: textOf(message).text,
    replyTo: message.in_reply_to,
    isFormatted: textOf(message).format.length > 0,
    avatar: () => bytesAt(message.overrides?.avatar),
  });
  const all = () => [...world.messages.values()];
  return {
    accountName: 'harmony',
    account,
    room: ROOM,
    login: HARMONY,
    relayPort: await freePort(),
    person: { name: 'Harmony User', hasAvatar: true },
    say: async (text, in_reply_to) => world.say(text, { in_reply_to }),
    edit: async (message_id, text) => world.act('UpdateMessageText', { message_id, new_content: { text, format: [] } }),
    remove: async (message_id) => world.act('DeleteMessage', { message_id }),
    react: async (message_id, emoji, active = true) =>
      world.act(active ? 'AddReaction' : 'RemoveReaction', {
        message_id,
        emote: world.emotes.find(({ name }) => name === emoji),
      }),
    reactions: async (id) =>
      world.emotes
        .filter(({ image_id }) => world.reacted.has([CHANNEL, id, BOT, image_id].join()))
        .map(({ name }) => name),
    seen: async () => [...world.messages].map(see),
    files: async () =>
      all().flatMap(
        ({ content }) => content.attachment_message?.files.map(({ id }: any) => world.files.get(id).bytes) ?? [],
      ),
    sendFile: async (name, mimetype, bytes) =>
      world.say('', {
        content: { attachment_message: { files: [{ id: world.upload(mimetype, bytes), name, mimetype }] } },
      }),
    drop,
    loseNextAnswer: () => faults.add({ on: /SendMessage/, reset: true, afterActing: true }),
    massPings: async () =>
      all().flatMap((message) => textOf(message).format.filter((format: any) => format.role_mention)),
  };
}

await adapterContract('harmony', 'the stand-in', harmonySide);
