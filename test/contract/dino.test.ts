import { DINO, LOBBY, PERSON, startDino } from '../stand-ins/dino.js';
import { freePort } from '../support/ports.js';
import { adapterContract } from './contract.js';
import { lacking, type Side } from './sides.js';

async function dinoSide(): Promise<Side> {
  const dino = await startDino();
  return {
    accountName: 'dino',
    account: { ...dino.account, rate_limit: 'off' },
    room: LOBBY,
    login: DINO,
    relayPort: await freePort(),
    person: { name: PERSON.name, hasAvatar: false },
    say: async (text) => dino.say(text),
    edit: lacking,
    remove: async (id) => dino.remove(id),
    react: lacking,
    reactions: lacking,
    seen: async () =>
      dino
        .shown()
        .map(({ id, user, body }) => ({ id, name: user.name, text: body, isFormatted: false, avatar: lacking })),
    massPings: async () => [],
    drop: dino.drop,
    loseNextAnswer() {
      dino.state.losesAnswer = true;
    },
  };
}

await adapterContract('dino', 'its stand-in', dinoSide);
