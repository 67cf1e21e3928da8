import { AS_SERVER, AS_USER, BOT, CHANNEL, PERSON, POST_MESSAGE, startBrainCloud } from '../stand-ins/braincloud.js';
import { freePort } from '../support/ports.js';
import { adapterContract } from './contract.js';
import { bytesAt, lacking, type Seen, type Side } from './sides.js';

async function brainCloudSide(): Promise<Side> {
  const { account, world, options, faults, drop } = await startBrainCloud();
  const see = ({ msgId, from, content }: any): Seen => ({
    id: msgId,
    name: from.name,
    text: content.text,
    isFormatted: false,
    avatar: () => bytesAt(from.pic),
  });
  return {
    accountName: 'braincloud',
    account: { ...account, ...AS_USER, ...AS_SERVER },
    room: CHANNEL,
    login: { platform: 'braincloud', userId: BOT },
    relayPort: await freePort(),
    // A picture is an address anywhere, so the account vouches for none, and Roomspan fetches none from loopback.
    person: { name: 'Cloud User', hasAvatar: false },
    say: async (text) => {
      options.isPushing = true;
      return world.post({ text }, { from: { id: PERSON, name: 'Cloud User', pic: null } });
    },
    edit: async (id, text) => world.edit(id, { text }),
    remove: async (id) => world.remove(id),
    react: lacking,
    reactions: lacking,
    seen: async () => world.messages().map(see),
    // brainCloud has no mentions.
    massPings: async () => [],
    drop,
    loseNextAnswer: () => {
      options.isPushing = false;
      faults.add({ on: POST_MESSAGE, reset: true, afterActing: true });
    },
  };
}

await adapterContract('braincloud', 'a stand-in', brainCloudSide);
