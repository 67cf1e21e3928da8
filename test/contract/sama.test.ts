import { startSama } from '../stand-ins/sama/index.js';
import { freePort } from '../support/ports.js';
import { samaRoom } from '../support/sama.js';
import { adapterContract } from './contract.js';
import { bytesAt, namedInText, type Seen, type Side } from './sides.js';

async function samaSide(): Promise<Side> {
  const server = await startSama();
  const { person, cid, say, edit, latest, account, login } = await samaRoom(server);
  const see = ({ _id, body, from, replied_message_id }: any): Seen => {
    const { name = 'Roomspan', text } = from === person.id ? { name: 'Sama User', text: body } : namedInText(body);
    return { id: _id, name, text, replyTo: replied_message_id, isFormatted: false, avatar: async () => undefined };
  };
  const download = async ({ file_id }: any) =>
    bytesAt((await person.call('get_file_urls', { file_ids: [file_id] })).file_urls[file_id]);
  return {
    accountName: 'sama',
    account,
    room: cid,
    login,
    relayPort: await freePort(),
    person: { name: 'Sama User', hasAvatar: true },
    say: (text, replied_message_id) => say(text, { replied_message_id }),
    edit,
    remove: (id) => person.call('message_delete', { cid, ids: [id], type: 'all' }),
    react: (mid, emoji, active = true) =>
      person.call('message_reactions_update', { mid, [active ? 'add' : 'remove']: emoji }),
    reactions: async (mid) =>
      Object.entries<string[]>((await person.call('message_reactions_list', { mid })).reactions).flatMap(
        ([emoji, users]) => (users.includes(login.userId) ? emoji : []),
      ),
    seen: async () => (await latest()).map(see),
    files: async () => Promise.all((await latest()).flatMap(({ attachments = [] }) => attachments.map(download))),
    sendFile: async (name, type, bytes) =>
      say('', { attachments: [{ ...(await person.upload(name, type, bytes)), file_content_type: type }] }),
    // SAMA has no mentions.
    massPings: async () => [],
    drop: () => {
      for (const [socket] of server.connectionsOf(login.userId)) socket.terminate();
    },
    loseNextAnswer: () => {
      server.trouble.nextSend = { of: /./, isStored: true };
    },
  };
}

await adapterContract('sama', 'a stand-in', samaSide);
