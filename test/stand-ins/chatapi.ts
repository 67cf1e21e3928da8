import { createHmac, randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import express from 'express';
import type { WebSocket } from 'ws';
import { serve } from '../support/basics.js';
import { Faults } from './faults.js';
import { serveSockets } from './sockets.js';

const JWT_SECRET = 'chatapi-jwt-secret';
const TENANT_KEY = 'chatapi-tenant-key';
export const CHATAPI = { platform: 'chatapi', userId: 'roomspan' };
export const SEND = /^POST \/rooms\/[^/]+\/messages /;

const signatureOf = (body: string, secret: string) => createHmac('sha256', secret).update(body).digest('base64url');

export function tokenFor(claims: object): string {
  const body = [{ alg: 'HS256' }, claims].map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'));
  return `${body.join('.')}.${signatureOf(body.join('.'), JWT_SECRET)}`;
}

/** As Go writes it: a 64-bit integer with all its digits, and an empty list as null. */
const goJson = (value: unknown) =>
  JSON.stringify(value, (_, entry) => {
    if (typeof entry === 'bigint') return `#int${entry}`;
    return Array.isArray(entry) && entry.length === 0 ? null : entry;
  }).replace(/"#int(\d+)"/g, '$1');

/** ChatAPI v0.1.17, or with `tenants` v0.1.6. */
export async function startChatApi({ tenants = false, lastSeq = 0n } = {}) {
  const faults = new Faults();
  const rooms = new Map<string, any>();
  const members = new Map<string, string[]>();
  const bots = new Map<string, string>();
  const messages: any[] = [];
  const frames: { user: string; text: string; type: string; data: any }[] = [];
  const users = new Map<WebSocket, string>();
  const state = { clockAheadS: 0, framesToDrop: 0 };

  function userOf({ headers }: IncomingMessage): string | undefined {
    if (tenants) {
      const user = Buffer.from(String(headers['x-user-id'] ?? ''), 'latin1').toString();
      return headers['x-api-key'] === TENANT_KEY ? user : undefined;
    }
    const [, head, body, signature] = /^Bearer (.+)\.(.+)\.(.+)$/.exec(headers.authorization ?? '') ?? [];
    if (!head || signature !== signatureOf(`${head}.${body}`, JWT_SECRET)) return undefined;
    const [{ alg }, { sub, exp }] = [head, body].map((part) => JSON.parse(Buffer.from(part, 'base64url').toString()));
    return alg !== 'HS256' || exp < Date.now() / 1000 + state.clockAheadS ? undefined : sub || undefined;
  }

  function broadcast(room_id: string, frame: object) {
    if (state.framesToDrop > 0) return void state.framesToDrop--;
    for (const [socket, user] of users) {
      if (members.get(room_id)?.includes(user)) socket.send(goJson({ ...frame, room_id }));
    }
  }

  function addRoom(type: string, people: string[], name?: string) {
    const room = { room_id: randomUUID(), type, name, last_seq: lastSeq, created_at: new Date().toISOString() };
    rooms.set(room.room_id, room);
    members.set(room.room_id, [...new Set(people)]);
    return room;
  }

  function store(chatroom_id: string, sender_id: string, content: string, meta?: string) {
    const [seq, created_at] = [++rooms.get(chatroom_id).last_seq, new Date().toISOString()];
    messages.push({ message_id: randomUUID(), chatroom_id, sender_id, seq, content, meta, created_at });
    return messages.at(-1);
  }

  /** Also what the delivery worker does, long after, for a member who was away. */
  function push({ chatroom_id, created_at, ...message }: any) {
    broadcast(chatroom_id, { type: 'message', ...message, created_at: created_at.replace(/\.\d+/, '') });
    return message.message_id as string;
  }

  const find = (id: string) => messages.find(({ message_id }) => message_id === id);

  function edit(message_id: string, content: string) {
    const { chatroom_id, seq, sender_id } = Object.assign(find(message_id), { content });
    broadcast(chatroom_id, { type: 'message.edited', message_id, content, seq, sender_id });
  }

  function remove(message_id: string) {
    const [{ chatroom_id, seq }] = messages.splice(messages.indexOf(find(message_id)), 1);
    broadcast(chatroom_id, { type: 'message.deleted', message_id, seq });
  }

  const fail = (response: express.Response, status: number, error: string, message: string) =>
    void (tenants
      ? response.status(status).type('text').send(message)
      : response.status(status).json({ error, message }));

  const app = express();
  app.use(express.json({ type: () => true, limit: '10mb' }));
  app.use((_request, response, next) => {
    response.json = (body) => response.type('json').send(goJson(body));
    next();
  });
  app.use(faults.middleware);
  app.use((request, response, next) => {
    response.locals.user = userOf(request);
    if (response.locals.user !== undefined) return next();
    fail(response, 401, 'unauthorized', tenants ? 'Invalid API key' : 'Invalid token');
  });
  // v0.1.6 cannot scan the NULL that a group has for its unique key.
  const isReadable = (room: any) => room && (!tenants || room.type === 'dm');
  app.get('/rooms', (_request, response) => {
    const own = [...rooms.values()].filter(({ room_id }) => members.get(room_id)?.includes(response.locals.user));
    if (!own.every(isReadable)) return fail(response, 500, 'internal_error', 'failed to scan room');
    response.json({ rooms: own });
  });
  app.post('/rooms', ({ body: { type, name, members: people = [] } }, response) => {
    const isValid = type === 'dm' ? people.length === 2 : type === 'group' && people.length >= 2;
    if (!isValid) return fail(response, 500, 'internal_error', 'Failed to create room');
    const isSame = (room: any) => room.type === 'dm' && people.every((one) => members.get(room.room_id)?.includes(one));
    const existing = type === 'dm' && [...rooms.values()].find(isSame);
    if (existing && tenants) return fail(response, 500, 'internal_error', 'failed to add members');
    response.json(existing || addRoom(type, people, name));
  });
  app.get('/rooms/:room', ({ params }, response) => {
    if (!isReadable(rooms.get(params.room))) return fail(response, 404, 'not_found', 'Room not found');
    response.json(rooms.get(params.room));
  });
  app.get('/rooms/:room/members', ({ params: { room } }, response) => {
    const joined_at = rooms.get(room)?.created_at;
    const all = (members.get(room) ?? []).map((user_id) => ({ chatroom_id: room, user_id, role: 'member', joined_at }));
    response.json({ members: all });
  });
  app.post('/rooms/:room/messages', ({ params, body }, response) => {
    if (typeof (body.meta ?? '') !== 'string') return fail(response, 400, 'invalid_request', 'Invalid JSON');
    if (!body.content && !tenants) return fail(response, 400, 'invalid_request', 'content is required');
    if (!rooms.has(params.room)) return fail(response, 500, 'internal_error', 'Failed to send message');
    const message = store(params.room, response.locals.user, body.content, body.meta);
    push(message);
    response.json(message);
  });
  app.get('/rooms/:room/messages', ({ params, query }, response) => {
    const limit = Number(query.limit) >= 1 && Number(query.limit) <= 100 ? Number(query.limit) : 50;
    const after = /^\d+$/.test(String(query.after_seq)) ? BigInt(String(query.after_seq)) : 0n;
    const later = messages.filter(({ chatroom_id, seq }) => chatroom_id === params.room && seq > after);
    response.json({ messages: later.slice(0, limit) });
  });
  if (!tenants) {
    const own: express.RequestHandler = ({ params }, response, next) => {
      const message = find(String(params.id));
      if (message?.chatroom_id !== params.room) return fail(response, 404, 'not_found', 'Message not found');
      if (message.sender_id !== response.locals.user) return fail(response, 403, 'forbidden', 'Not your message');
      next();
    };
    app.put('/rooms/:room/messages/:id', own, ({ params, body }, response) => {
      if (!body.content) return fail(response, 400, 'invalid_request', 'content is required');
      edit(params.id, body.content);
      response.json(find(params.id));
    });
    app.delete('/rooms/:room/messages/:id', own, ({ params }, response) => {
      remove(params.id);
      response.status(204).end();
    });
    app.patch('/rooms/:room', ({ params, body }, response) => {
      if (!rooms.has(params.room)) return fail(response, 404, 'not_found', 'Room not found');
      response.json(Object.assign(rooms.get(params.room), body.name !== undefined && { name: body.name }));
    });
    app.post('/rooms/:room/members', ({ params, body }, response) => {
      if (members.get(params.room)?.includes(body.user_id)) return fail(response, 409, 'conflict', 'Already in room');
      members.set(params.room, [...(members.get(params.room) ?? []), body.user_id]);
      response.status(204).end();
    });
    app.get('/bots/:id', ({ params }, response) => {
      if (!bots.has(params.id)) return fail(response, 404, 'not_found', 'Bot not found');
      response.json({ bot_id: params.id, name: bots.get(params.id) });
    });
  }

  const { server, url } = await serve(app);
  const greet = (socket: WebSocket, request: IncomingMessage) => {
    const user = userOf(request) as string;
    if ([...users.values()].filter((other) => other === user).length >= 5) {
      return socket.close(1008, 'connection limit reached');
    }
    users.set(socket, user);
    socket.on('close', () => users.delete(socket));
    for (const other of users.keys()) other.send(goJson({ type: 'presence.update', user_id: user, status: 'online' }));
    socket.on('message', (text) => {
      const { type, data } = JSON.parse(String(text));
      frames.push({ user, text: String(text), type, data });
      const [, action] = /^typing\.(start|stop)$/.exec(type) ?? [];
      if (action) broadcast(data.room_id, { type: 'typing', user_id: user, action });
      if (type === 'ack') broadcast(data.room_id, { type: 'ack.received', user_id: user, seq: data.seq });
    });
  };
  const { drop, clients } = serveSockets(server, greet, {
    path: '/ws',
    verifyClient: ({ req }) => Boolean(userOf(req)),
  });

  const room = addRoom('group', ['alice', 'roomspan'], 'General').room_id;
  const credentials = tenants ? { api_key: TENANT_KEY } : { jwt_secret: JWT_SECRET };
  return {
    account: { adapter: 'chatapi', api_url: url, rate_limit: 'off', ...credentials },
    url,
    room,
    say: (content: string, sender = 'alice', where = room) => push(store(where, sender, content)),
    /** The id in the frame is not that of the stored message, which is the one given back. */
    botReply(name: string, content: string, where = room): string {
      const [sender_id, message_id] = [randomUUID(), randomUUID()];
      bots.set(sender_id, name);
      broadcast(where, { type: 'message.stream.start', message_id, sender_id });
      const stored = store(where, sender_id, content);
      broadcast(where, { type: 'message.stream.end', message_id, sender_id, content, seq: stored.seq });
      return stored.message_id;
    },
    ...{ faults, state, rooms, members, messages, frames, clients },
    ...{ addRoom, store, push, broadcast, edit, remove, drop },
  };
}
