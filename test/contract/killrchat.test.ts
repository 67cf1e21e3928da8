import { BRIDGE, PERSON, POST_MESSAGE, ROOM, startKillrChat } from '../stand-ins/killrchat.js';
import { freePort } from '../support/ports.js';
import { adapterContract } from './contract.js';
import { lacking, type Side } from './sides.js';

async function killrChatSide(): Promise<Side> {
  const { account, faults, messages, post, drop } = await startKillrChat();
  return {
    accountName: 'killrchat',
    account,
    room: ROOM,
    login: { platform: 'killrchat', userId: BRIDGE.login },
    relayPort: await freePort(),
    person: { name: `${PERSON.firstname} ${PERSON.lastname}`, hasAvatar: false },
    say: async (text) => post(text).messageId,
    edit: lacking,
    remove: lacking,
    react: lacking,
    reactions: lacking,
    seen: async () =>
      messages()
        .filter(({ systemMessage }) => !systemMessage)
        .map(({ messageId, author, content }) => ({
          id: messageId,
          name: `${author.firstname} ${author.lastname}`.trim(),
          text: content,
          isFormatted: false,
          avatar: async () => undefined,
        })),
    massPings: async () => [],
    drop,
    loseNextAnswer: () => faults.add({ on: POST_MESSAGE, reset: true, afterActing: true }),
  };
}

await adapterContract('killrchat', 'the stand-in', killrChatSide);
