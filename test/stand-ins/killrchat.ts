import { randomUUID } from 'node:crypto';
import express, { type Request, type Response } from 'express';
import type { WebSocket } from 'ws';
import { serve } from '../support/basics.js';
import { Faults } from './faults.js';
import { serveSockets } from './sockets.js';

// Written from KillrChat's source at 4747069, with what Spring 4.1 and Jetty add to it.

export const BRIDGE = { login: 'roomspan', firstname: 'Room', lastname: 'Span' };
export const PERSON = { login: 'person', firstname: 'Killr', lastname: 'User' };
export const PASSWORD = 'pass &word=é';
export const ROOM = 'Twin_Peaks';
export const POST_MESSAGE = /^POST \/killrchat\/messages\//;
const SYSTEM = { login: 'killrchat', firstname: 'killrchat', lastname: 'killrchat' };

const ticksOf = (id: string) => {
  const [low, middle, high] = id.split('-');
  return BigInt(`0x${high.slice(1)}${middle}${low}`);
};

function invalidUser(user: any): string | undefined {
  if (!(user?.login?.length >= 3 && user.login.length <= 20)) return 'login';
  return ['firstname', 'lastname'].find((field) => !user[field] || user[field].length > 100);
}

export async function startKillrChat() {
  const faults = new Faults();
  const users = [BRIDGE, PERSON];
  const sessions = new Map<string, string>();
  const rooms = new Map<string, any>([[ROOM, { roomName: ROOM, creator: PERSON, banner: '', participants: [PERSON] }]]);
  const stored: { room: string; message: any }[] = [];
  const subscriptions: { socket: WebSocket; id: string; destination: string }[] = [];
  const state = { ticks: 0n, isPushing: true, pushes: 0 };

  function push(destination: string, value: unknown, headers: Record<string, string> = {}) {
    const body = typeof value === 'string' ? value : JSON.stringify(value);
    for (const { socket, id } of subscriptions.filter((each) => each.destination === destination)) {
      const all = { ...headers, destination, subscription: id, 'message-id': `m-${state.pushes++}` };
      const lines = Object.entries({ ...all, 'content-length': Buffer.byteLength(body) }).map((pair) => pair.join(':'));
      if (state.isPushing) socket.send(`MESSAGE\n${lines.join('\n')}\n\n${body}\0`);
    }
  }

  function store(content: unknown, author = PERSON, room = ROOM, systemMessage = false) {
    const now = BigInt(Date.now()) * 10_000n + 0x1b21dd213814000n;
    state.ticks = now > state.ticks ? now : state.ticks + 1n;
    const hex = state.ticks.toString(16);
    const messageId = `${hex.slice(7)}-${hex.slice(3, 7)}-1${hex.slice(0, 3)}-9f3c-0242ac110002`;
    // In the server's own time zone, which is not named.
    const creationDate = new Date(Date.now() + 9 * 3_600_000).toISOString().slice(0, 19).replace('T', ' ');
    const message = { messageId, creationDate, author, content, systemMessage };
    stored.push({ room, message });
    return message;
  }

  function post(...args: Parameters<typeof store>) {
    const message = store(...args);
    push(`/topic/messages/${args[2] ?? ROOM}`, message);
    return message;
  }

  function move(person: typeof PERSON, status: 'JOIN' | 'LEAVE', name = ROOM) {
    const room = rooms.get(name);
    const others = room.participants.filter(({ login }: any) => login !== person.login);
    room.participants = status === 'JOIN' ? [...others, person] : others;
    push(`/topic/participants/${name}`, person, { status });
    post(
      `${person.firstname} ${person.lastname} ${status === 'JOIN' ? 'joins' : 'leaves'} the room`,
      SYSTEM,
      name,
      true,
    );
  }

  function removeRoom(room: string) {
    const creator = rooms.get(room).creator.login;
    rooms.delete(room);
    stored.splice(0, stored.length, ...stored.filter((entry) => entry.room !== room));
    push(`/topic/action/${room}`, `The room '${room}' has been removed by '${creator}'`, { action: 'DELETE', room });
  }

  const loginOf = (cookie = '') => sessions.get(/JSESSIONID=(\w+)/.exec(cookie)?.[1] ?? '');
  // Spring takes what follows the last dot for a file's suffix.
  const nameIn = ({ params }: Request) => String(params.room).replace(/\.[^.]*$/, '');
  const refuse = (response: Response, status: number, text: string) => response.status(status).type('text').send(text);
  const invalid = (response: Response, field: string) => refuse(response, 412, `\n\t Error on field '${field}'.`);
  const done = (response: Response) => response.status(204).json(null);
  const sized = (request: Request, response: Response, fallback: number, list: (size: number) => unknown) => {
    const size = Number(request.query.fetchSize);
    return Number.isNaN(size)
      ? response.status(500).json({ status: 500 })
      : response.json(list(size > 0 ? size : fallback));
  };

  const api = express.Router();
  api.post('/authenticate', ({ body }, response) => {
    const isKnown = users.some(({ login }) => login === body?.j_username) && body.j_password === PASSWORD;
    if (!isKnown) return response.status(401).json({ error: 'Unauthorized', message: 'Authentication failed' });
    const session = randomUUID().replaceAll('-', '');
    sessions.set(session, body.j_username);
    response.set('set-cookie', `JSESSIONID=${session};Path=/killrchat`).end();
  });
  api.use((request, response, next) =>
    loginOf(request.get('cookie')) ? next() : response.status(401).json({ message: 'Access Denied' }),
  );
  api.get('/users/:login', ({ params, path }, response) => {
    const user = users.find(({ login }) => login === params.login);
    if (!user && /\.\w+$/.test(path)) return response.status(406).json({ error: 'Not Acceptable' });
    if (!user) return refuse(response, 400, `Cannot find user with login '${params.login}'`);
    const own = [...rooms.values()].filter((room) => room.participants.some(({ login }: any) => login === user.login));
    response.json({ ...user, password: null, email: null, bio: null, chatRooms: own.map(({ roomName }) => roomName) });
  });
  api.get('/rooms', (request, response) => sized(request, response, 100, (size) => [...rooms.values()].slice(0, size)));
  api.post('/rooms/:room', (request, response) => {
    const [roomName, { creator, banner }] = [nameIn(request), request.body];
    if (!creator) return invalid(response, 'creator');
    if (rooms.has(roomName)) return refuse(response, 400, `The room '${roomName}' already exists`);
    rooms.set(roomName, { roomName, creator, banner, participants: [creator] });
    done(response);
  });
  api.get('/rooms/:room', (request, response) => {
    const room = rooms.get(nameIn(request));
    return room ? response.json(room) : refuse(response, 400, `Chat room '${nameIn(request)}' does not exists`);
  });
  api.patch('/rooms/:room', (request, response) => {
    if (!request.body.participants) return invalid(response, 'participants');
    if (rooms.get(nameIn(request))?.creator.login !== loginOf(request.get('cookie')))
      return refuse(response, 400, 'CAS update failed');
    removeRoom(nameIn(request));
    done(response);
  });
  for (const [method, status] of [['put', 'JOIN'] as const, ['patch', 'LEAVE'] as const]) {
    api[method]('/rooms/participant/:room', (request, response) => {
      const [name, field] = [nameIn(request), invalidUser(request.body)];
      if (field) return invalid(response, field);
      if (!rooms.has(name)) return refuse(response, 400, `The chat room '${name}' does not exist`);
      move(request.body, status, name);
      done(response);
    });
  }
  // Neither the author nor the room is checked.
  api.post('/messages/:room', (request, response) => {
    const { author, content } = request.body;
    if (!author || !content?.trim()) return invalid(response, author ? 'content' : 'author');
    (response.locals.isFaulted ? store : post)(content, author, nameIn(request));
    done(response);
  });
  api.get('/messages/:room', (request, response) => {
    const from = request.query.fromMessageId as string | undefined;
    if (from && !/^[\da-f-]{36}$/.test(from)) return response.status(400).json({ error: 'Bad Request' });
    const older = stored.filter(
      ({ room, message }) => room === nameIn(request) && (!from || ticksOf(message.messageId) < ticksOf(from)),
    );
    sized(request, response, 5, (size) => older.slice(-size).map(({ message }) => message));
  });

  const { server, url } = await serve(
    express()
      .use(express.json({ limit: '5mb' }), express.urlencoded(), faults.middleware)
      .use('/killrchat', api),
  );
  const { clients, drop } = serveSockets(
    server,
    (socket) =>
      socket.on('message', (data, isBinary) => {
        const [, command, head] = /^([A-Z]+)\n(.*?)\n\n\0$/s.exec(String(data)) ?? [];
        if (isBinary || !command) return socket.close(1003);
        const headers = Object.fromEntries(head.split('\n').map((line) => line.split(':')));
        if (command === 'CONNECT') socket.send('CONNECTED\nversion:1.2\nheart-beat:0,0\n\n\0');
        // The simple broker gives no receipt.
        if (command === 'SUBSCRIBE') subscriptions.push({ socket, id: headers.id, destination: headers.destination });
      }),
    { path: '/killrchat/chat/websocket', verifyClient: ({ req }: any) => Boolean(loginOf(req.headers.cookie)) },
  );
  const sendRaw = (frame: string) => {
    for (const socket of clients) socket.send(frame);
  };
  const messages = () => stored.map(({ message }) => message);
  const account = { adapter: 'killrchat', api_url: `${url}/killrchat`, login: BRIDGE.login, password: PASSWORD };
  return { account, faults, sessions, rooms, state, messages, store, post, push, move, removeRoom, sendRaw, drop };
}
