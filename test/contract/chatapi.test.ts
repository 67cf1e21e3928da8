import { CHATAPI, SEND, startChatApi } from '../stand-ins/chatapi.js';
import { freePort } from '../support/ports.js';
import { adapterContract } from './contract.js';
import { lacking, namedInText, type Side } from './sides.js';

async function chatApiSide(): Promise<Side> {
  const server = await startChatApi();
  return {
    accountName: 'chatapi',
    account: server.account,
    room: server.room,
    login: CHATAPI,
    relayPort: await freePort(),
    person: { name: 'alice', hasAvatar: false },
    say: async (text) => server.say(text),
    edit: async (id, text) => server.edit(id, text),
    remove: async (id) => server.remove(id),
    react: lacking,
    reactions: lacking,
    seen: async () =>
      server.messages.map(({ message_id, sender_id, content }) => {
        const { name = sender_id, text } = namedInText(content);
        return { id: message_id, name, text, isFormatted: false, avatar: async () => undefined };
      }),
    massPings: async () => [],
    drop: server.drop,
    loseNextAnswer() {
      server.state.framesToDrop = 1;
      server.faults.add({ on: SEND, afterActing: true, reset: true });
    },
  };
}

await adapterContract('chatapi', 'its stand-in', chatApiSide);
