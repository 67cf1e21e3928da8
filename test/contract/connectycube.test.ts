import { CUBE, SEND_MESSAGE, startConnectyCube } from '../stand-ins/connectycube/index.js';
import { BOT, GROUP } from '../stand-ins/connectycube/world.js';
import { freePort } from '../support/ports.js';
import { adapterContract } from './contract.js';
import { namedInText, type Seen, type Side } from './sides.js';

async function connectyCubeSide(): Promise<Side> {
  const { account, world, faults, xmpp } = await startConnectyCube();
  const see = ({ _id, message, sender_id }: any): Seen => {
    const { name = 'Cube User', text } = sender_id === BOT ? namedInText(message) : { text: message };
    return { id: _id, name, text, isFormatted: false, avatar: async () => undefined };
  };
  const bytesOf = (attachment: any) =>
    world.blobs.find(({ uid, isComplete }) => uid === attachment.uid && isComplete).bytes;
  return {
    accountName: 'cube',
    account,
    room: GROUP,
    login: CUBE,
    relayPort: await freePort(),
    person: { name: 'Cube User', hasAvatar: true },
    say: async (text) => world.post(text)._id,
    edit: async (id, text) => world.edit(id, text),
    remove: async (id) => world.remove(id),
    react: async (id, emoji, active = true) => world.react(id, { [active ? 'add' : 'remove']: emoji }),
    reactions: async (id) =>
      Object.entries<string[]>(world.message(id).reactors).flatMap(([emoji, ids]) => (ids.includes(BOT) ? emoji : [])),
    seen: async () => world.messages.filter(({ wasSent = true }) => wasSent).map(see),
    files: async () => world.messages.flatMap(({ attachments }) => attachments.map(bytesOf)),
    sendFile: async (name, type, bytes) =>
      world.post(undefined, { attachments: [{ type: 'photo', uid: world.addBlob(name, type, bytes).uid }] }),
    massPings: async () => [],
    drop: xmpp.drop,
    loseNextAnswer: () => faults.add({ on: SEND_MESSAGE, reset: true, afterActing: true }),
  };
}

await adapterContract('connectycube', 'the stand-in', connectyCubeSide);
