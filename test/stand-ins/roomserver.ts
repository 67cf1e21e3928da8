import express from 'express';
import { serve } from '../support/basics.js';
import { Faults } from './faults.js';

// Written from RoomServer's wiki page, as no server exists. What the page leaves open can be set in `choices`.

export const ROOMSERVER = { platform: 'roomserver', userId: 'bridge' };
export const [ROOM, LARGE_ROOM] = ['12', '9007199254740993'];
export const PASSWORD = 'plain "pass" word';
export const SEND_MESSAGE = /^POST \/postMessage /;
export const READ_MESSAGES = /^GET \/messages/;
export const BOT = { id: 12095, login: 'bridge' };
const PERSON = { id: 7001, login: 'aziza' };

export async function startRoomServer() {
  const faults = new Faults();
  const tokens = new Set<string>();
  const rooms = new Map([
    [ROOM, 'Family'],
    [LARGE_ROOM, 'Large'],
  ]);
  const messages: any[] = [];
  const choices = {
    getArguments: 'body',
    isInclusive: false,
    pageSize: Infinity,
    isNewestFirst: false,
    tellsUserId: true,
    /** How far the server's clock is ahead of UTC. */
    clockMs: 5 * 3_600_000,
    longestText: 10_000,
    postFields: ['room_id', 'text'],
    show: ({ id, user, text, date }: any): unknown => ({ id, user_id: user.id, login: user.login, text, date }),
  };
  const dateAt = (ms: number) => new Date(ms + choices.clockMs).toISOString().replace('T', ' ').slice(0, 19);
  const post = (text: string, more = {}): string =>
    String(
      messages.push({ id: messages.length + 1, room: ROOM, user: PERSON, text, date: dateAt(Date.now()), ...more }),
    );

  const app = express().use(express.text({ type: 'application/json' }), (request, _, next) => {
    // An integer is kept apart from a string, and keeps its digits.
    request.body = JSON.parse(request.body?.replace(/(?<=[{,]"\w+":)\d+/g, '{"integer":"$&"}') || '{}');
    next();
  });
  app.use(faults.middleware);
  const failure = (code: number, text: string) => ({ code, data: { text } });
  app.post('/auth', ({ body }, response) => {
    if (body.login !== BOT.login || body.password !== PASSWORD)
      return response.json(failure(-1, `Wrong login or password: ${body.password}`));
    const token = `abasdf${crypto.randomUUID()}!@$11230@+_9`;
    tokens.add(token);
    const user_id = choices.tellsUserId ? BOT.id : undefined;
    response.json({ code: 0, data: { user_id, 'session-token': token, 'expiration-date': dateAt(Date.now() + 3e6) } });
  });
  const route = (method: 'get' | 'post', path: string, act: (values: any, room?: string) => any) =>
    app[method](path, ({ body, query }: any, response: any) => {
      const isQuery = method === 'get' && choices.getArguments === 'query';
      const values = isQuery ? query : body;
      if (!tokens.has(values['session-token']))
        return response.json(failure(-2, `Bad token ${values['session-token']}`));
      const room = values[method === 'post' ? choices.postFields[0] : 'room_id'];
      const result = act(values, isQuery ? room : room?.integer);
      response.json(result.code ? result : { code: 0, data: result });
    });
  route('get', '/logout', (values) => ({ done: tokens.delete(values['session-token']) }));
  route('get', '/room/index', () => ({ rooms: [...rooms].map(([id, name]) => ({ id, name })) }));
  route('post', '/postMessage', (values, room = '') => {
    const text = values[choices.postFields[1]];
    if (!rooms.has(room)) return failure(-3, 'Not in this room');
    if (typeof text !== 'string' || !text || text.length > choices.longestText) return failure(-4, 'Bad text');
    post(text, { room, user: BOT });
    return {};
  });
  route('get', '/messages', ({ lastUpdate }, room = '') => {
    if (!rooms.has(room)) return failure(-3, 'Not in this room');
    if (!/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/.test(lastUpdate)) return failure(-4, 'Bad date');
    const isNew = ({ date }: any) => date > lastUpdate || (choices.isInclusive && date === lastUpdate);
    const page = messages.filter((message) => message.room === room && isNew(message)).slice(0, choices.pageSize);
    return { messages: (choices.isNewestFirst ? page.reverse() : page).map(choices.show) };
  });

  const { url } = await serve(app);
  const account = { adapter: 'roomserver', api_url: url, login: BOT.login, password: PASSWORD, poll_every: '100ms' };
  const texts = (): string[] => messages.map(({ text }) => text);
  return { account, faults, tokens, rooms, messages, choices, dateAt, post, texts };
}
