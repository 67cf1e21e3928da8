import express, { type ErrorRequestHandler, Router } from 'express';
import { onTestFinished } from 'vitest';
import { serve } from '../../support/basics.js';
import { DOMAIN } from '../../support/matrix-account.js';
import { Faults } from '../faults.js';
import { Pusher } from './pusher.js';
import { roomRoutes } from './room-routes.js';
import { forbidden, MatrixError, notFound, Room, randomId } from './rooms.js';
import { Stream } from './sync.js';

export const SEND_EVENT = /^PUT .*\/send\/.*user_id=@_roomspan_/;

const LARGEST_UPLOAD = 50 * 1024 ** 2;

const answerError: ErrorRequestHandler = (error, _request, response, next) => {
  if (!(error instanceof MatrixError)) return next(error);
  response.status(error.status).json({ errcode: error.errcode, error: error.message });
};

/** A homeserver on loopback with one application service, for the length of one test. */
export async function startHomeserver(registration: any) {
  const bot = `@${registration.sender_localpart}:${DOMAIN}`;
  const isOurs = (id: string) => id === bot || new RegExp(`^${registration.namespaces.users[0].regex}`).test(id);
  const profiles = new Map<string, object>();
  const tokens = new Map<string, string>();
  const passwords = new Map<string, string>();
  const stream = new Stream();
  const rooms = new Map<string, Room>();
  const media = new Map<string, { type: string; bytes: Buffer }>();
  const transactions = new Map<string, string>();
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

  const createRoom = (user: string, options: any) => {
    const onEvent = (source: Room, event: object) => {
      stream.add(source);
      if (source.members().some(isOurs)) pusher.add(event);
    };
    const room = new Room(DOMAIN, user, onEvent, (who, where) => rooms.get(where)?.member(who)?.membership === 'join');
    rooms.set(room.id, room).set(`#${options.room_alias_name}:${DOMAIN}`, room);
    room.create(options, profiles.get(user));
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
      passwords.set(user_id, request.body.password);
      response.json({ user_id, access_token });
    })
    .post('/client/v3/login', ({ body: { type, identifier, password, device_id } }, response) => {
      if (type !== 'm.login.password' || identifier?.type !== 'm.id.user')
        throw new MatrixError(400, 'M_UNKNOWN', 'bad');
      const user_id = (
        identifier.user.startsWith('@') ? identifier.user : `@${identifier.user}:${DOMAIN}`
      ).toLowerCase();
      if (!password || passwords.get(user_id) !== password) throw forbidden('Invalid username or password');
      const access_token = randomId();
      tokens.set(`Bearer ${access_token}`, user_id);
      response.json({ user_id, access_token, device_id });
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
    .post('/client/v3/logout/all', (_request, response) => {
      for (const [token, user] of tokens) if (user === response.locals.user) tokens.delete(token);
      response.json({});
    })
    .get('/client/v3/sync', async ({ query }, response) => {
      response.json(await stream.sync(response.locals.user, query));
    })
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
    .post(
      '/client/v3/createRoom',
      ({ body }, response) => void response.json({ room_id: createRoom(response.locals.user, body).id }),
    )
    .post('/client/v3/rooms/:room/upgrade', ({ params }, response) => {
      const [{ user }, old] = [response.locals, roomNamed(params.room)];
      const { join_rule } = old.stateEvent('m.room.join_rules').content;
      const room = createRoom(user, { preset: join_rule === 'public' ? 'public_chat' : 'private_chat' });
      for (const [name, named] of rooms) if (named === old && name.startsWith('#')) rooms.set(name, room);
      old.setState(user, 'm.room.tombstone', '', { body: 'replaced', replacement_room: room.id });
      old.setState(user, 'm.room.power_levels', '', {
        ...old.stateEvent('m.room.power_levels').content,
        events_default: 50,
      });
      response.json({ replacement_room: room.id });
    })
    .get('/client/v1/media/config', (_request, response) => void response.json({ 'm.upload.size': LARGEST_UPLOAD }))
    .put('/client/v3/rooms/:room/typing/:user', ({ params, body }, response) => {
      if (params.user !== response.locals.user) throw forbidden('not yours');
      roomNamed(params.room).requireJoined(params.user);
      const content = { user_ids: body.typing ? [params.user] : [] };
      stream.add(roomNamed(params.room), { type: 'm.typing', content });
      if (registration.receive_ephemeral) pusher.notice({ type: 'm.typing', room_id: params.room, content });
      response.json({});
    })
    .get('/client/v3/profile/:user', ({ params }, response) => {
      if (!profiles.has(params.user)) throw notFound('no such user');
      response.json(profiles.get(params.user));
    })
    .get('/client/v3/joined_rooms', (_request, response) => {
      const joined = [...new Set(rooms.values())].filter(
        (room) => room.member(response.locals.user)?.membership === 'join',
      );
      response.json({ joined_rooms: joined.map(({ id }) => id) });
    })
    .post('/client/v3/knock/:room', ({ params, body }, response) => {
      const { user } = response.locals;
      roomNamed(params.room).setMembership(user, user, 'knock', { ...profiles.get(user), ...body });
      response.json({ room_id: roomNamed(params.room).id });
    })
    .get('/client/v3/directory/room/:alias', ({ params }, response) => {
      response.json({ room_id: roomNamed(params.alias).id, servers: [DOMAIN] });
    })
    .post('/client/v3/join/:room', ({ params }, response) => {
      const { user } = response.locals;
      roomNamed(params.room).setMembership(user, user, 'join', profiles.get(user));
      response.json({ room_id: roomNamed(params.room).id });
    })
    .use('/client/:version/rooms/:room', ({ params }, response, next) => {
      if (!params.room.startsWith('!') || !rooms.has(params.room)) throw forbidden('not in the room');
      response.locals.room = rooms.get(params.room);
      next();
    })
    .use('/client/:version/rooms/:room', roomRoutes(rooms, transactions))
    .post('/media/v3/upload', express.raw({ type: () => true, limit: LARGEST_UPLOAD }), (request, response) => {
      if (!request.get('content-length')) throw new MatrixError(400, 'M_UNKNOWN', 'a Content-Length is required');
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

  const app = express().use(
    '/_matrix',
    express.json({ limit: '1mb', type: (request) => !request.url?.startsWith('/media/') }),
    faults.middleware,
    api,
    answerError,
  );
  return { url: (await serve(app)).url, faults, pusher, transactions };
}
