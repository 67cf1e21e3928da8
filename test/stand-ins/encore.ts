import express from 'express';
import { serve } from '../support/basics.js';
import { Faults } from './faults.js';

// Written from Encore's API note, as no server is known. The note gives no error body, and no status but 404.

export const [BOT, PERSON, HUB, CHANNEL, FOREIGN_CHANNEL] = [1, 3, 5, 7, 9].map((n) => `2703360000000000${n}`);
export const ENCORE = { platform: 'encore', userId: BOT };
export const SEND_MESSAGE = /^POST \S+\/messages /;
const NAME = /^[a-zA-Z0-9_-]{1,255}$/;

/** `u` is a JSON integer. */
export function tokenFor(user: string, lastsSeconds = 30 * 86_400): string {
  const now = Math.floor(Date.now() / 1000);
  const parts = ['{"alg":"HS256"}', `{"u":${user},"e":${now + lastsSeconds},"t":${now}}`, 'signature'];
  return parts.map((part) => Buffer.from(part).toString('base64url')).join('.');
}

export async function startEncore() {
  const faults = new Faults();
  const token = tokenFor(BOT);
  const tokens = new Set([token]);
  const users = [
    { id: BOT, name: 'bridge', disc: '0001', icon_url: 'https://example.org/bot.png', flags: [] },
    { id: PERSON, name: 'encore_user', disc: '0002', icon_url: 'https://example.org/person.png', flags: [] },
  ];
  const hub = {
    id: HUB,
    owner: users[0],
    name: 'hub',
    icon_url: 'https://example.org/hub.png',
    channels: [{ id: CHANNEL, type: 1, name: 'general', flags: [] }],
    members: users.map((user) => ({ user })),
    flags: [],
  };
  const messages: any[] = [];
  /** `clockMs` is how far the server's clock is ahead. */
  const limit = { count: 1000, seconds: 1, clockMs: 0, used: 0, reset: 0, refused: 0, ignoresIdType: false };
  let increment = 0n;
  const nextId = () => String((BigInt(Date.now()) << 14n) | (increment++ % 256n));
  const post = (author_id: string, text: string, channel_id = CHANNEL) => {
    messages.push({ id: nextId(), channel_id, hub_id: HUB, author_id, text, flags: [] });
    return messages.at(-1);
  };

  const api = express.Router();
  const refuse = (response: any, status: number) => response.status(status).json({ error: `refused with ${status}` });
  api.use((request, response, next) => {
    if (!tokens.has(/^Encore (.+)/.exec(request.get('authorization') ?? '')?.[1] ?? '')) return refuse(response, 401);
    if (request.body?.flags) return refuse(response, 403);
    next();
  });
  api.param('hub', (_, response, next, id) => (id === HUB ? next() : refuse(response, 404)));
  api.param('channel', (_, response, next, id) => {
    response.locals.channel = hub.channels.find((channel) => channel.id === id);
    return response.locals.channel ? next() : refuse(response, id === FOREIGN_CHANNEL ? 403 : 404);
  });
  api.param('message', (_, response, next, id) => {
    const { locals } = response;
    locals.message = messages.find((message) => message.id === id && message.channel_id === locals.channel.id);
    return locals.message ? next() : refuse(response, 404);
  });
  const only =
    (status: number, isAllowed: (body: any, locals: any) => unknown) => (request: any, response: any, next: any) =>
      isAllowed(request.body, response.locals) ? next() : refuse(response, status);
  const asOwner = only(403, () => hub.owner.id === BOT);
  const asAuthor = only(403, (_, { message }) => message.author_id === BOT);
  const asEither = only(403, (_, { message }) => [message.author_id, hub.owner.id].includes(BOT));
  const named = only(400, ({ name }) => typeof name === 'string' && NAME.test(name));
  const typed = only(400, ({ type }) => type === 1);
  const withText = only(400, ({ text }) => typeof text === 'string' && text !== '' && [...text].length <= 2048);
  const limited = (_: any, response: any, next: any) => {
    const now = Date.now() + limit.clockMs;
    if (now >= limit.reset * 1000) Object.assign(limit, { used: 0, reset: Math.ceil(now / 1000) + limit.seconds });
    response.set({
      date: new Date(now).toUTCString(),
      'RateLimit-Limit': limit.count,
      'RateLimit-Period': limit.seconds,
      'RateLimit-Remaining': Math.max(0, limit.count - ++limit.used),
      'RateLimit-Reset': limit.reset,
    });
    if (limit.used <= limit.count) return next();
    limit.refused++;
    refuse(response, 429);
  };
  const remove = (list: any[], item: any, response: any) => {
    list.splice(list.indexOf(item), 1);
    response.status(204).json();
  };

  api.delete('/auth', (_, response) => response.json(tokens.clear()));
  api.get('/users/:id', ({ params }, response) => {
    const user = users.find(({ id }) => id === params.id);
    return user ? response.json(user) : refuse(response, 404);
  });
  api.get('/hubs/:hub', (_, response) => response.json(hub));
  api.post('/hubs/:hub/channels', named, typed, ({ body }, response) => {
    hub.channels.push({ id: nextId(), type: 1, name: body.name, flags: [] });
    response.json(hub.channels.at(-1));
  });
  api
    .route('/channels/:channel')
    .get((_, response) => response.json(response.locals.channel))
    .patch(asOwner, named, ({ body }, response) => response.json(Object.assign(response.locals.channel, body)))
    .delete(asOwner, (_, response) => remove(hub.channels, response.locals.channel, response));
  api.post('/channels/:channel/messages', limited, withText, ({ body, params }, response) =>
    response.json(post(BOT, body.text, params.channel)),
  );
  api
    .route('/channels/:channel/messages/:message')
    .get((_, response) => response.json(response.locals.message))
    .patch(asAuthor, withText, ({ body }, response) => response.json(Object.assign(response.locals.message, body)))
    .delete(asEither, (_, response) => remove(messages, response.locals.message, response));

  const withIntegerIds = (request: any, response: any, next: any) => {
    if (limit.ignoresIdType || request.get('encore-id-type') !== 'string')
      response.json = (body: any) =>
        response.type('json').send(JSON.stringify(body)?.replace(/id":"(\d+)"/g, 'id":$1'));
    next();
  };
  const app = express().use(express.json(), withIntegerIds, faults.middleware).use('/api/v1', api);
  const { url } = await serve(app.use((_, response) => refuse(response, 404)));
  const texts = (): string[] => messages.map(({ text }) => text);
  return { account: { adapter: 'encore', api_url: url, token }, faults, tokens, hub, messages, limit, post, texts };
}
