import { constants, createDeflate } from 'node:zlib';
import express from 'express';
import type { WebSocket } from 'ws';
import { serve } from '../support/basics.js';
import { Faults } from './faults.js';
import { serveSockets } from './sockets.js';

// Written from Ayaka's last server and gateway. That gateway throws after READY and on each event of a guild; here it
// does what its code sets out to do. The routes that always throw do so here too.

export const [BOT, PERSON, GUILD, CATEGORY, CHANNEL, ROLE] = [1, 3, 5, 7, 9, 11].map(
  (n) => `${830000000000000000n + BigInt(n)}`,
);
export const AYAKA = { platform: 'ayaka', userId: BOT };
export const SESSION_ID = '5e55'.repeat(24);
export const SEND_MESSAGE = /^POST \S+\/messages\/create /;
export const PERMISSIONS = { manageChannels: 1 << 1, send: 1 << 12, manageMessages: 1 << 19, readHistory: 1 << 20 };
const ERRORS: Record<number, string> = { 400: 'Bad Request', 401: 'Unauthorized', 403: 'Forbidden', 404: 'Not Found' };

export function memberOf(id: string, username: string, nick: string | null = null, roles: any[] = []) {
  const hidden = { email: 'hash-of-email', password: 'hash-of-password' };
  const user = { _id: id, username, separator: '0001', bio: '', avatar_url: null, flags: 4, bot: false, ...hidden };
  return { id, user, nick, avatar_url: null, joined_at: '2022-03-10T12:00:00.123456+00:00', owner: false, roles };
}

export async function startAyaka() {
  const faults = new Faults();
  const role = { _id: ROLE, name: 'bridge', permissions: Object.values(PERMISSIONS).reduce((a, b) => a | b) };
  const members = [memberOf(BOT, 'bridge', null, [role]), memberOf(PERSON, 'ayaka_user', 'Ayaka User')];
  const guild = {
    _id: GUILD,
    name: 'Guild',
    description: '',
    owner: PERSON,
    roles: [role],
    default_permission: 1 << 12,
  };
  const channels: any[] = [
    { _id: CATEGORY, name: 'General', type: 1, inside_of: 0, guild_id: GUILD },
    { _id: CHANNEL, name: 'general', type: 2, inside_of: CATEGORY, guild_id: GUILD },
  ];
  const messages: any[] = [];
  const notified: string[] = [];
  const server = {
    sessionId: SESSION_ID,
    gatewaySessionId: undefined as string | undefined,
    hasGuild: true,
    /** Stands for the 9 seconds between HELLO and READY. */
    beforeReady: Promise.resolve() as Promise<unknown>,
    /** For each route. The real one is 5. */
    perSecond: Infinity,
    tooMany: 0,
  };
  let sequence = 0n;
  const snowflake = () => String((BigInt(Date.now() - 1448841601000) << 22n) | (sequence++ % 4096n));

  const connections = new Map<WebSocket, (payload: object) => void>();
  const dispatch = (t: string, d: unknown) => {
    for (const send of connections.values()) send({ t, d });
  };
  const post = (content: string, { id, user, ...member } = members[1], channel_id = CHANNEL) => {
    const author = { ...member, _id: id, user: { ...user, email: undefined, password: undefined } };
    const created_at = new Date().toISOString().replace('Z', '000+00:00');
    messages.push({ _id: snowflake(), author, content, tts: false, embeds: [], created_at, channel_id });
    dispatch('MESSAGE_CREATE', messages.at(-1));
    notified.push(...(content.match(/<@*&*[0-9]+>/g) ?? []));
    return messages.at(-1);
  };
  const remove = (id: string) =>
    dispatch(
      'MESSAGE_DELETE',
      messages.splice(
        messages.findIndex(({ _id }) => _id === id),
        1,
      )[0],
    );

  const app = express().use(express.json(), faults.middleware);
  const windows = new Map<string, { used: number; reset: number }>();
  /** What a route returns has its status. What it throws goes to a handler that sets none. */
  const route = (method: string, path: string, act: (request: any) => number | [number, unknown]) =>
    (app as any)[method](`/v3${path}`, (request: any, response: any) => {
      const now = Date.now() / 1000;
      if ((windows.get(method + path)?.reset ?? 0) <= now)
        windows.set(method + path, { used: 0, reset: Math.ceil(now + 1) });
      const window = windows.get(method + path) as any;
      const remaining = Math.min(server.perSecond, 1000) - ++window.used;
      response.set({ 'X-RateLimit-Remaining': Math.max(0, remaining), 'X-RateLimit-Reset-After': window.reset });
      if (remaining < 0) {
        server.tooMany++;
        return response.json({ message: '429: Too Many Requests', retry_after: window.reset });
      }
      try {
        const result = act({
          ...request.params,
          body: request.body,
          isKnown: request.get('authorization') === server.sessionId,
        });
        const [status, body] =
          typeof result === 'number' ? [result, { message: `${result}: ${ERRORS[result]}`, code: 0 }] : result;
        response.status(status).json(body);
      } catch (error) {
        response.json({ message: typeof error === 'string' ? error : '500: Internal Server Error', code: 0 });
      }
    });
  const crash = () => {
    throw new TypeError();
  };
  const checked = (act: (request: any) => any) => (request: any) => {
    if (!request.isKnown) throw '401: Invalid Authorization';
    return act(request);
  };
  const may = (permission: number) => (members[0].roles[0]?.permissions ?? guild.default_permission) & permission;
  const inChannel = (act: (request: any, channel: any, message: any) => any) => (request: any) => {
    const channel = channels.find(({ _id }) => _id === request.channel);
    const message = messages.find(({ _id, channel_id }) => _id === request.message && channel_id === request.channel);
    return !request.isKnown ? 401 : channel ? act(request, channel, message) : 404;
  };

  route('get', '/users/@me', ({ isKnown }) =>
    isKnown ? [200, { ...members[0].user, email: undefined, password: undefined }] : 401,
  );
  route('get', '/users/:user', checked(crash));
  route(
    'get',
    '/ui/friends',
    checked(() => [200, [PERSON]]),
  );
  route('get', '/guilds/:guild', checked(crash));
  route(
    'get',
    '/guilds/:guild/members',
    checked((request) => [200, request.guild === GUILD ? members : []]),
  );
  route('get', '/guilds/:guild/preview', (request) =>
    request.guild === GUILD && server.hasGuild
      ? [200, { ...guild, channels: channels.map(({ guild_id, ...channel }) => channel) }]
      : 404,
  );
  route(
    'post',
    '/guilds/:guild/channels/create',
    ({ isKnown, guild: guild_id, body: { name, type, inside_of = 0 } }) => {
      if (!isKnown) return crash();
      if (!may(PERMISSIONS.manageChannels)) return 403;
      if (![1, 2].includes(type) || (inside_of !== 0 && type === 1) || name === undefined) return 400;
      channels.push({ _id: snowflake(), name: name.toLowerCase(), type, inside_of, guild_id });
      dispatch('CHANNEL_CREATE', channels.at(-1));
      return crash();
    },
  );
  route(
    'post',
    '/channels/:channel/messages/create',
    inChannel(({ body: { content = '' } }, channel) => {
      if (channel.type === 1) return 400;
      if (!may(PERMISSIONS.send)) return 403;
      return [...content].length > 5000 ? 400 : [201, post(content, members[0], channel._id)];
    }),
  );
  const MESSAGE = '/channels/:channel/messages/:message';
  route('patch', MESSAGE, crash);
  route(
    'get',
    MESSAGE,
    inChannel((_request, _channel, message) => {
      if (members[0].roles.length === 0) return crash();
      return !may(PERMISSIONS.readHistory) ? 403 : message ? [200, message] : 404;
    }),
  );
  route(
    'delete',
    MESSAGE,
    inChannel((_request, _channel, message) => {
      if (!message) return 404;
      if (!may(PERMISSIONS.manageMessages)) return 403;
      remove(message._id);
      return [200, message];
    }),
  );
  const { url } = await serve(app.use((_, response) => response.json({ message: '404: Not Found', code: 0 })));

  /** One stream for the connection, flushed in full after each payload and sent in fragments of 1024 bytes. */
  const compressing = (socket: WebSocket) => {
    const deflate = createDeflate({ flush: constants.Z_FULL_FLUSH });
    let chunks: Buffer[] = [];
    deflate.on('data', (chunk) => chunks.push(chunk));
    let queue = Promise.resolve();
    return (payload: object) => {
      const text = JSON.stringify(payload);
      queue = queue.then(async () => {
        await new Promise((written) => deflate.write(text, written));
        const bytes = Buffer.concat(chunks);
        chunks = [];
        for (let at = 0; at < bytes.length; at += 1024)
          socket.send(bytes.subarray(at, at + 1024), { fin: at + 1024 >= bytes.length });
      });
    };
  };
  const gateway = await serve((_, response) => response.writeHead(426).end());
  const { clients, drop } = serveSockets(gateway.server, (socket) =>
    socket.once('message', async (first) => {
      const { session_id, encoding = 'json' } = JSON.parse(String(first));
      if (!['json', 'zlib'].includes(encoding)) return socket.close(4004, 'Invalid encoding');
      if (session_id !== (server.gatewaySessionId ?? server.sessionId))
        return socket.close(4002, 'Invalid authorization');
      const send =
        encoding === 'zlib' ? compressing(socket) : (payload: object) => socket.send(JSON.stringify(payload));
      connections.set(socket, send);
      socket.on('close', () => connections.delete(socket));
      send({ t: 'HELLO', s: '01FXT0000000000000000000', d: null, i: 'Wait for READY.' });
      await server.beforeReady;
      send({ t: 'READY', s: session_id, d: JSON.stringify({ _id: BOT, session_ids: [session_id] }), i: null });
      // With one channel, not a list of them.
      send({ t: 'GUILD_INIT', s: '01FXT0000000000000000000', d: { ...guild, channels: channels[0] }, i: '' });
      socket.on('message', (frame) => {
        const { t, s = '' } = JSON.parse(String(frame));
        if (t === 'HEARTBEAT') send({ t: 'ACK', _s: session_id, s, d: null });
      });
    }),
  );

  const account = { adapter: 'ayaka', api_url: url, gateway_url: gateway.url.replace('http', 'ws'), token: SESSION_ID };
  const texts = (): string[] => messages.map(({ content }) => content);
  const world = { guild, role, members, channels, messages, notified, post, remove, texts };
  return { account, faults, server, connections, clients, dispatch, drop, ...world };
}
