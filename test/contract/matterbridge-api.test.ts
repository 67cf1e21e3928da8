import { matterbridgeClient } from '../stand-ins/matterbridge-client.js';
import { freePort } from '../support/ports.js';
import { postHalf } from '../support/posting.js';
import { adapterContract } from './contract.js';
import { bytesAt, lacking, type Side } from './sides.js';

const TOKEN = 'gateway-token';

async function clientSide(): Promise<Side> {
  const [relayPort, port] = [await freePort(), await freePort()];
  const client = matterbridgeClient(`http://127.0.0.1:${port}`, TOKEN);
  const post = (more: object) => client.post({ gateway: 'gateway1', username: 'Player', ...more });
  const received: any[] = [];
  const all = async () => {
    received.push(...(await client.poll()));
    return received;
  };
  return {
    accountName: 'api',
    account: { adapter: 'matterbridge-api', listen: `127.0.0.1:${port}`, token: TOKEN, inline_files: true },
    room: 'gateway1',
    login: { platform: 'api', userId: 'api' },
    relayPort,
    person: { name: 'Player', hasAvatar: false },
    say: async (text) => (await post({ text })).id,
    edit: lacking,
    remove: lacking,
    react: lacking,
    reactions: lacking,
    seen: async () =>
      (await all()).map(({ id, username, text, avatar }) => ({
        id,
        name: username,
        text,
        isFormatted: false,
        avatar: () => bytesAt(avatar),
      })),
    massPings: async () => [],
    files: async () =>
      (await all()).flatMap(({ Extra }) => Extra?.file ?? []).map(({ Data }) => Buffer.from(Data, 'base64')),
    sendFile: (Name, _type, bytes) => post({ Extra: { file: [{ Name, Data: bytes.toString('base64') }] } }),
    drop: () => postHalf(`http://127.0.0.1:${port}/api/message`, `Authorization: Bearer ${TOKEN}\r\n`),
  };
}

await adapterContract('matterbridge-api', 'a client that polls', clientSide);
