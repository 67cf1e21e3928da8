import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { PIXEL } from './basics.js';

export const SAMA_PASSWORD = 'sama-password';

export interface SamaServer {
  url: string;
  organization: string;
}

/** A new user, who works through the server's own protocol. */
export async function samaUser({ url, organization: organization_id }: SamaServer) {
  const socket = new WebSocket(url).on('error', () => {});
  onTestFinished(() => socket.terminate());
  const waiting = new Map<string, (answer: any) => void>();
  const pushes: any[] = [];
  socket.on('message', (data) => {
    const packet = JSON.parse(String(data));
    const [body] = Object.values<any>(packet);
    const settle = waiting.get(packet.ask?.mid ?? body.id);
    if (settle) settle(body);
    else pushes.push(packet);
  });
  await once(socket, 'open');
  const ask = (packetOf: (id: string) => object) =>
    new Promise<any>((resolve, reject) => {
      const id = randomUUID();
      waiting.set(id, (answer) => (answer.error ? reject(new Error(JSON.stringify(answer.error))) : resolve(answer)));
      socket.send(JSON.stringify(packetOf(id)));
    });
  const call = (operation: string, params: object) => ask((id) => ({ request: { [operation]: params, id } }));
  const login = `user-${randomUUID().slice(0, 13)}`;
  const credentials = { organization_id, login, password: SAMA_PASSWORD };
  await call('user_create', { ...credentials, email: `${login}@example.org` });
  const { user } = await call('user_login', { ...credentials, device_id: login });
  const upload = async (name: string, content_type: string, bytes: Buffer) => {
    const [{ object_id, upload_url }] = (await call('create_files', [{ name, size: bytes.length, content_type }]))
      .files;
    await fetch(upload_url, { method: 'PUT', headers: { 'content-type': content_type }, body: bytes });
    return { file_id: object_id, file_name: name };
  };
  return { id: user._id as string, login, credentials, socket, pushes, ask, call, upload };
}

/** A group that a person owns, with a user for Roomspan in it. */
export async function samaRoom(server: SamaServer, conversation = {}) {
  const [person, bot] = [await samaUser(server), await samaUser(server)];
  bot.socket.close();
  const avatar_object = await person.upload('me.png', 'image/png', PIXEL);
  await person.call('user_edit', { first_name: 'Sama', last_name: 'User', avatar_object });
  const group = { type: 'g', name: 'General', participants: [bot.id], ...conversation };
  const cid: string = (await person.call('conversation_create', group)).conversation._id;
  const say = async (body: string, fields = {}): Promise<string> =>
    (await person.ask((id) => ({ message: { id, cid, body, ...fields } }))).server_mid;
  return {
    person,
    cid,
    say,
    account: { adapter: 'sama', url: server.url, ...bot.credentials },
    login: { platform: 'sama', userId: bot.id },
    edit: (id: string, body: string) => person.call('message_edit', { id, body }),
    /** The latest page, oldest first. */
    latest: async (): Promise<any[]> => (await person.call('message_list', { cid })).messages.reverse(),
  };
}
