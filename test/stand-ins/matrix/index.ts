import express, { type ErrorRequestHandler, Router } from 'express';
import { onTestFinished } from 'vitest';
import { serve } from '../../support/basics.js';
import { DOMAIN } from '../../support/matrix-account.js';
import { Faults } from '../faults.js';
import { Pusher } from './pusher.js';
import { forbidden, MatrixError, notFound, Room, randomId } from './rooms.js';

export const SEND_EVENT = /^PUT .*\/send\/.*user_id=@_roomspan_/;

const answerError: ErrorRequestHandler = (error, _request, response, next) => {
  if (!(error instanceof MatrixError)) return next(error);
  response.status(error.status).json({ errcode: error.errcode, error: error.message });
};

function roomRoutes(): Router {
  const transactions = new Map<string, string>();
  const once = (request: any, response: any, act: () => string) => {
    const key = `${response.locals.user} ${request.baseUrl}${request.path}`;
    if (!transactions.has(key)) transactions.set(key, act());
    response.json({ event_id: transactions.get(key) });
  };
  const membership = { invite: 'invite', kick: 'leave', ban: 'ban' } as Record<string, string>;
  return Router()
    .put('/send/:type/:txn', (request, response) => {
      const { room, user } = response.locals;
      once(request, response, () => room.send(user, request.params.type, request.body));
    })
    .put('/redact/:event/:txn', (request, response) => {
      once(request, response, () => response.locals.room.redact(response.locals.user, request.params.event));
    })
    .post('/:act', ({ params, body }, response, next) => {
      if (!membership[params.act]) return next();
      response.locals.room.setMembership(response.locals.user, body.user_id, membership[params.act]);
      response.json({});
    })
    .use((_request, { locals }, next) => {
      locals.room.requireJoined(locals.user);
      next();
    })
    .get('/state/m.room.member/:user', ({ params }, response) => {
      const member = response.locals.room.member(params.user);
      if (!member) throw notFound('no such state');
      response.json(member);
    })
    .get('/event/:event', ({ params }, response) => {
      const { room } = response.locals;
      response.json(room.served(room.events[room.indexOf(params.event)]));
    })
    .get('/context/:event', ({ params }, response) => {
      const index = response.locals.room.indexOf(params.event);
      response.json({ start: `t${index}`, end: `t${index + 1}` });
    })
    .get('/messages', ({ query }: any, response) => {
      const { room } = response.locals;
      const isBackward = query.dir === 'b';
      const from = query.from ? Number(query.from.slice(1)) : isBackward ? room.events.length : 0;
      const types = JSON.parse(query.filter ?? '{}').types;
      const range = isBackward ? room.events.slice(0, from).reverse() : room.events.slice(from);
      const chunk = range.filter(({ type }: any) => !types || types.includes(type)).slice(0, Number(query.limit ?? 10));
      const end = chunk.length > 0 ? `t${room.events.indexOf(chunk.at(-1)) + (isBackward ? 0 : 1)}` : undefined;
      response.json({ start: `t${from}`, end, chunk: chunk.map((event: any) => room.served(event)) });
    });
}

/** A homeserver on loopback with one application service, for the length of one test. */
export async function startHomeserver(registration: any) {
  const bot = `@${registration.sender_localpart}:${DOMAIN}`;
  const isOurs = (id: string) => id === bot || new RegExp(`^${registration.namespaces.users[0].regex}`).test(id);
  const profiles = new Map<string, object>();
  const tokens = new Map<string, string>();
  const rooms = new Map<string, Room>();
  const media = new Map<string, { type: string; bytes: Buffer }>();
  const pusher = new Pusher(registration);
  const faults = new Faults();
  onTestFinished(() => {
    pusher.isStopped = true;
  });
  const isService = (request: any) => request.get('authorization') === `Bearer ${registration.as_token}`;
  const roomNamed = (name: string) => {
    const room = rooms.get(name);
    if (!room) throw notFound(`${name} is unknown`);
    return room;
  };

  const api = Router()
    .post('/client/v3/register', (request, response) => {
      const { username, type } = request.body;
      const user_id = `@${username}:${DOMAIN}`;
      const asService = type === 'm.login.application_service';
      if (asService && !isService(request)) throw new MatrixError(401, 'M_UNKNOWN_TOKEN', 'invalid token');
      if (!/^[a-z0-9._=/+-]+$/.test(username) || user_id.length > 255)
        throw new MatrixError(400, 'M_INVALID_USERNAME', 'invalid');
      if (asService !== isOurs(user_id)) throw new MatrixError(400, 'M_EXCLUSIVE', 'not in the namespace');
      if (profiles.has(user_id)) throw new MatrixError(400, 'M_USER_IN_USE', 'taken');
      profiles.set(user_id, { displayname: username });
      const access_token = request.body.inhibit_login ? undefined : randomId();
      if (access_token) tokens.set(`Bearer ${access_token}`, user_id);
      response.json({ user_id, access_token });
    })
    .use((request: any, response, next) => {
      const user = isService(request) ? (request.query.user_id ?? bot) : tokens.get(request.get('authorization'));
      if (!user) throw new MatrixError(401, 'M_UNKNOWN_TOKEN', 'invalid token');
      if (isService(request) && user !== bot && !(isOurs(user) && profiles.has(user)))
        throw forbidden('cannot act as this user');
      response.locals.user = user;
      next();
    })
    .get('/client/v3/account/whoami', (_request, response) => void response.json({ user_id: response.locals.user }))
    .post('/client/v1/appservice/:id/ping', async ({ params }, response) => {
      if (params.id !== registration.id) throw forbidden('wrong id');
      const answer = await pusher.call('POST', 'ping', {}).catch(() => undefined);
      if (!answer?.ok) throw new MatrixError(502, 'M_CONNECTION_FAILED', 'no answer');
      response.json({ duration_ms: 1 });
    })
    .put('/client/v3/profile/:user/:field', ({ params, body }, response) => {
      const { user } = response.locals;
      if (params.user !== user) throw forbidden('not your profile');
      if (body.displayname?.length > 256) throw new MatrixError(400, 'M_UNKNOWN', 'too long');
      profiles.set(user, { ...profiles.get(user), [params.field]: body[params.field] || undefined });
      for (const room of new Set(rooms.values())) {
        if (room.member(user)?.membership === 'join') room.setMembership(user, user, 'join', profiles.get(user));
      }
      response.json({});
    })
    .post('/client/v3/createRoom', ({ body }, response) => {
      const { user } = response.locals;
      const { invite = 0, users = {} } = body.power_level_content_override ?? {};
      const rules = { isPublic: body.preset === 'public_chat', inviteLevel: invite, levels: users };
      const room = new Room(DOMAIN, user, rules, (source, event) => source.members().some(isOurs) && pusher.add(event));
      rooms.set(room.id, room).set(`#${body.room_alias_name}:${DOMAIN}`, room);
      room.setMembership(user, user, 'join', profiles.get(user));
      for (const guest of body.invite ?? []) room.setMembership(user, guest, 'invite');
      response.json({ room_id: room.id });
    })
    .get('/client/v3/directory/room/:alias', ({ params }, response) => {
      response.json({ room_id: roomNamed(params.alias).id, servers: [DOMAIN] });
    })
    .post('/client/v3/join/:room', ({ params }, response) => {
      const { user } = response.locals;
      roomNamed(params.room).setMembership(user, user, 'join', profiles.get(user));
      response.json({ room_id: roomNamed(params.room).id });
    })
    .use('/client/v3/rooms/:room', ({ params }, response, next) => {
      if (!params.room.startsWith('!') || !rooms.has(params.room)) throw forbidden('not in the room');
      response.locals.room = rooms.get(params.room);
      next();
    })
    .use('/client/v3/rooms/:room', roomRoutes())
    .post('/media/v3/upload', express.raw({ type: () => true, limit: '50mb' }), (request, response) => {
      const id = randomId();
      media.set(id, { type: request.get('content-type') ?? '', bytes: request.body });
      response.json({ content_uri: `mxc://${DOMAIN}/${id}` });
    })
    .get('/client/v1/media/download/:server/:id', ({ params }, response) => {
      const file = media.get(params.id);
      if (!file) throw notFound('no such file');
      response.type(file.type).send(file.bytes);
    })
    .use(() => {
      throw new MatrixError(404, 'M_UNRECOGNIZED', 'unrecognized request');
    });

  const app = express().use('/_matrix', express.json({ limit: '1mb' }), faults.middleware, api, answerError);
  return { url: (await serve(app)).url, faults, pusher };
}
