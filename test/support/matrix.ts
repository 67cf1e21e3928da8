import { randomBytes } from 'node:crypto';
import { parse } from 'yaml';
import { registrationFile } from '../../adapters/matrix/registration.js';
import { ServiceSettings } from '../../adapters/matrix/settings.js';
import { startHomeserver } from '../stand-ins/matrix/index.js';
import { PIXEL } from './basics.js';
import { DOMAIN, matrixAccount } from './matrix-account.js';
import { freePort } from './ports.js';

export const MATRIX = { platform: 'matrix', userId: `@roomspan:${DOMAIN}` };

/** A homeserver, real or not, and the port at which its registration expects Roomspan. */
export interface Homeserver {
  url: string;
  relayPort: number;
}

export async function standInHomeserver() {
  const relayPort = await freePort();
  const local = `http://127.0.0.1:${relayPort}`;
  const { adapter: _, ...settings } = matrixAccount(local);
  return {
    ...(await startHomeserver(parse(registrationFile(ServiceSettings.parse(settings), 'matrix', { local })))),
    relayPort,
  };
}

/** Room options that give the bot the creator's rights. */
export const MODERATING_BOT = { preset: 'trusted_private_chat' };

const unique = () => randomBytes(6).toString('hex');

/** A person with an ordinary Matrix client. */
export async function matrixUser(url: string, name = 'Matrix User') {
  let token = '';
  const raw = (method: string, path: string, body?: any, type = 'application/json') =>
    fetch(`${url}/_matrix/${path}`, {
      method,
      headers: { 'content-type': type, ...(token && { authorization: `Bearer ${token}` }) },
      body: Buffer.isBuffer(body) ? body : JSON.stringify(body),
    });
  const call = async (method: string, path: string, body?: any, type?: string): Promise<any> => {
    const response = await raw(method, path, body, type);
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
    return response.json();
  };
  const password = `pass ${unique()}`;
  const registered = await call('POST', 'client/v3/register', {
    username: `person-${unique()}`,
    password,
    auth: { type: 'm.login.dummy' },
  });
  token = registered.access_token;
  const id: string = registered.user_id;
  const upload = async (bytes: Buffer, type: string) =>
    (await call('POST', 'media/v3/upload', bytes, type)).content_uri;
  await call('PUT', `client/v3/profile/${id}/displayname`, { displayname: name });
  await call('PUT', `client/v3/profile/${id}/avatar_url`, { avatar_url: await upload(PIXEL, 'image/png') });

  const inRoom = (roomId: string) => {
    const at = `client/v3/rooms/${encodeURIComponent(roomId)}`;
    const send = async (content: object, type = 'm.room.message'): Promise<string> =>
      (await call('PUT', `${at}/send/${type}/${unique()}`, content)).event_id;
    const events = async (): Promise<any[]> => (await call('GET', `${at}/messages?dir=b&limit=1000`)).chunk.reverse();
    const member = (userId: string) => call('GET', `${at}/state/m.room.member/${encodeURIComponent(userId)}`);
    /** The messages as a client shows them. */
    const shown = async () => {
      const all = (await events()).filter(
        ({ type, content }) => type === 'm.room.message' && content.body !== undefined,
      );
      const editsOf = (event: any) =>
        all.filter(
          ({ sender, content }) =>
            sender === event.sender && content['m.new_content'] && content['m.relates_to']?.event_id === event.event_id,
        );
      return all
        .filter(({ content }) => !content['m.new_content'])
        .map((event) => ({ ...event, current: editsOf(event).at(-1)?.content['m.new_content'] ?? event.content }));
    };
    return {
      id: roomId,
      send,
      events,
      member,
      shown,
      texts: async (): Promise<string[]> => (await shown()).map(({ current }) => current.body),
      say: (body: string, replyTo?: string) =>
        send({
          msgtype: 'm.text',
          body,
          ...(replyTo && { 'm.relates_to': { 'm.in_reply_to': { event_id: replyTo } } }),
        }),
      edit: (event_id: string, body: string) =>
        send({
          msgtype: 'm.text',
          body: `* ${body}`,
          'm.new_content': { msgtype: 'm.text', body },
          'm.relates_to': { rel_type: 'm.replace', event_id },
        }),
      redact: (eventId: string) => call('PUT', `${at}/redact/${encodeURIComponent(eventId)}/${unique()}`, {}),
      react: (event_id: string, key: string) =>
        send({ 'm.relates_to': { rel_type: 'm.annotation', event_id, key } }, 'm.reaction'),
      state: (type: string, key = '') => call('GET', `${at}/state/${type}/${encodeURIComponent(key)}`),
      setState: (type: string, content: object, key = '') =>
        call('PUT', `${at}/state/${type}/${encodeURIComponent(key)}`, content),
      moderate: (act: 'invite' | 'kick' | 'ban', user_id: string) => call('POST', `${at}/${act}`, { user_id }),
    };
  };

  return {
    id,
    token,
    password,
    call,
    upload,
    download: async (mxc: string) =>
      Buffer.from(await (await raw('GET', `client/v1/media/download/${mxc.slice(6)}`)).arrayBuffer()),
    async join(roomId: string) {
      await call('POST', `client/v3/join/${encodeURIComponent(roomId)}`, {});
      return inRoom(roomId);
    },
    /** By default a private room, to which the bot is invited. */
    async createRoom(options: object = {}, room_alias_name = `room-${unique()}`) {
      const body = { preset: 'private_chat', invite: [MATRIX.userId], room_alias_name, ...options };
      return {
        ...inRoom((await call('POST', 'client/v3/createRoom', body)).room_id),
        alias: `#${room_alias_name}:${DOMAIN}`,
      };
    },
  };
}
