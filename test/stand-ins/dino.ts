import { randomUUID } from 'node:crypto';
import express from 'express';
import type { WebSocket } from 'ws';
import { serve } from '../support/basics.js';
import { Faults } from './faults.js';
import { serveSockets } from './sockets.js';

export const DINO = { platform: 'dino', userId: '9007199254740993' };
const DINO_TOKEN = 'dino-secret-token';
export const PERSON = { id: '1234', name: 'Dino User' };
export const LOBBY = '24a65e40-91e3-4ef7-8e15-e01196550482';
const CHANNEL = '8d43181a-13e0-4ccc-a64b-ae8e93d36bcd';

/** The server strips whatever it encodes. */
export const b64 = (text: string) => Buffer.from(text.trim()).toString('base64');
const plain = (text = '') => Buffer.from(text, 'base64').toString();

/** To whom it is whispered, if it is. The server also takes Python's quotes. */
function whisperedTo(body: string): string[] {
  try {
    const words: string[] = JSON.parse(body.replaceAll("'", '"')).text.split(/\s+/);
    return words.filter((word) => word.startsWith('-')).map((word) => word.slice(1));
  } catch {
    return [];
  }
}

interface Session {
  socket: WebSocket;
  isInNamespace: boolean;
  user?: { id: string; name: string };
  rooms: Set<string>;
}

/** Dino's socket server and its REST server, with Cassandra as their storage. */
export async function startDino() {
  const settings = {
    token: DINO_TOKEN,
    keys: ['status_code', 'data', 'error'],
    maxLength: 1000,
    pingInterval: 25_000,
    isModerator: true,
    senderCanDelete: false,
    /** The seconds that pass before each message. */
    tick: 1,
  };
  const state = { isInvisible: false, pings: 0, losesAnswer: false };
  const rooms = new Map([[LOBBY, 'lobby']]);
  const sessions = new Set<Session>();
  const mutes = new Map<string, string>();
  const bans = new Map<string, string>();
  const rows: any[] = [];
  let second = Math.floor(Date.now() / 1000);
  const now = () => new Date(second * 1000).toISOString().replace('.000', '');

  const push = ({ socket }: Session, name: string, payload: unknown) =>
    socket.send(`42/ws,${JSON.stringify([name, payload])}`);
  const emit = (room: string | undefined, name: string, payload: unknown) => {
    for (const session of sessions) if (!room || session.rooms.has(room)) push(session, name, payload);
  };
  const actorOf = ({ id, name }: typeof PERSON) => ({ id, displayName: b64(name) });
  const publish = (user: typeof PERSON, target: any, content: string, persists = true) => {
    second += settings.tick;
    const activity = {
      verb: 'send',
      id: randomUUID(),
      published: now(),
      actor: actorOf(user),
      target,
      object: { content },
    };
    const row = { id: activity.id, user, room: target.id, domain: target.objectType, body: plain(content), at: now() };
    // A row's key is its room, user and second.
    const twin = rows.findIndex((old) => old.room === row.room && old.user.id === user.id && old.at === row.at);
    if (persists) rows[twin < 0 ? rows.length : twin] = row;
    if (state.losesAnswer) {
      state.losesAnswer = false;
      drop();
    }
    const hearers = whisperedTo(row.body);
    for (const session of sessions) {
      const isAddressed = session.user?.id === user.id || hearers.includes(session.user?.name ?? '');
      if (hearers.length > 0 ? isAddressed : session.rooms.has(target.id)) push(session, 'message', activity);
    }
    return activity;
  };
  const newestOf = (room: string) =>
    rows
      .filter((row) => row.room === room && !row.deleted)
      .sort((a, b) => b.at.localeCompare(a.at) || a.user.id.localeCompare(b.user.id));
  const remove = (id: string, by = PERSON, room = LOBBY) => {
    for (const row of rows) row.deleted ||= row.id === id;
    emit(room, 'gn_message_deleted', { verb: 'delete', actor: actorOf(by), target: { id: room }, object: { id } });
  };
  const kick = (id: string, room = LOBBY) => {
    const event = { verb: 'kick', actor: actorOf(PERSON), object: { id, displayName: b64(id) }, target: { id: room } };
    emit(room, 'gn_user_kicked', event);
    for (const session of sessions) if (session.user?.id === id) session.rooms.delete(room);
  };
  const sockets = await serve((_, response) => response.writeHead(404).end());
  const avatar = `${sockets.url}/avatar.png`;
  const attachments = [{ objectType: 'avatar', content: b64(avatar) }];
  const present = [{ ...actorOf(PERSON), attachments, content: 'owner,moderator', objectType: 'user' }];
  const list = (items: unknown[]) => [200, { object: { attachments: items } }];
  const named = (id: string) => ({ id, displayName: b64(rooms.get(id) ?? '') });
  const moderated = (work: (request: any, session: any) => void) => (request: any, session: Session) => {
    if (!rooms.has(request.target.id)) return [250, request.target.id];
    if (!settings.isModerator) return [705, 'not allowed'];
    work(request, session);
    return [200, null];
  };

  const handlers: Record<string, (request: any, session: any) => unknown[]> = {
    login({ actor }, session) {
      const token = actor.attachments?.find(({ objectType }: any) => objectType === 'token')?.content;
      if (actor.id !== DINO.userId) return [705, 'no session found for this user id, not logged in yet'];
      if (token !== settings.token) return [705, `invalid token "${token}" supplied for user id "${actor.id}"`];
      if (!actor.displayName) return [500, actor.id];
      session.user = { id: actor.id, name: plain(actor.displayName) };
      state.isInvisible ||= actor.content === 'invisible';
      return [200, { verb: 'login', actor: actorOf(session.user) }];
    },
    status({ verb }) {
      state.isInvisible = verb === 'invisible';
      return [200, null];
    },
    join({ target: { id } }, session) {
      if (!rooms.has(id)) return [802, `room with id "${id}" does not exist`];
      if (bans.has(session.user.id)) return [703, { verb: 'ban' }];
      session.rooms.add(id);
      emit(id, 'gn_user_joined', { verb: 'join', actor: actorOf(session.user), target: named(id) });
      const parts = Object.entries({ acl: [], history: [], owner: [actorOf(PERSON)], user: present });
      const object = { attachments: parts.map(([objectType, attachments]) => ({ objectType, attachments })) };
      return [200, { verb: 'join', target: named(id), object }];
    },
    message({ target, object: { content } }, session) {
      if (!content?.trim()) return [700, 'empty message body'];
      if (Buffer.from(plain(content)).toString('base64') !== content) return [701, 'not base64 encoded'];
      if (!['room', 'private'].includes(target.objectType)) return [600, 'invalid object_type'];
      if (!rooms.has(target.id)) return [250, target.id];
      if (!session.rooms.has(target.id)) return [702, 'user is not in target room'];
      if (mutes.has(session.user.id)) return [703, { verb: 'mute' }];
      if ([...plain(content)].length > settings.maxLength) return [714, 'message content needs to be shorter'];
      return [200, publish(session.user, target, content)];
    },
    delete: (request, session) =>
      settings.senderCanDelete
        ? [250, "'CassandraStorage' object has no attribute 'get_message'"]
        : moderated(({ target, object }) => remove(object.id, session.user, target.id))(request, session),
    history({ target }) {
      if (!target.objectType) return [705, 'target.objectType must not be none'];
      const visible = newestOf(target.id)
        .slice(0, 50)
        .filter(({ body }) => whisperedTo(body).length === 0);
      return list(
        visible.map(({ id, user, body, at }) => ({ id, author: actorOf(user), content: b64(body), published: at })),
      );
    },
    list_channels: () => list([{ id: CHANNEL, url: 1, displayName: b64('Main') }]),
    list_rooms: ({ object }) => (object.url === CHANNEL ? list([...rooms.keys()].map(named)) : [250, object.url]),
    users_in_room: () => list(present),
    kick: moderated(({ target, object }) => {
      bans.set(object.id, '600s');
      kick(object.id, target.id);
    }),
    ban: moderated(({ target, object }) => {
      bans.set(object.id, object.summary);
      kick(object.id, target.id);
    }),
    rename_room: moderated(({ target }) => {
      rooms.set(target.id, plain(target.displayName));
      emit(undefined, 'gn_room_renamed', { verb: 'rename', target });
    }),
    remove_room: moderated(({ target: { id } }) => {
      emit(undefined, 'gn_room_removed', { verb: 'remove', target: named(id) });
      rooms.delete(id);
    }),
  };

  function answer(session: Session, name: string, request: any): unknown[] {
    if (name === 'join' && request.target.objectType === 'name') {
      const matching = [...rooms.keys()].filter((id) => rooms.get(id) === request.target.id);
      if (matching.length !== 1) return [];
      request.target.id = matching[0];
    }
    const [code, data] = session.user || name === 'login' ? handlers[name](request, session) : [804, 'no user found'];
    const [codeKey, dataKey, errorKey] = settings.keys;
    const response = { [codeKey]: code, [code === 200 ? dataKey : errorKey]: data };
    push(session, `gn_${name}`, response);
    return [response];
  }

  const { drop } = serveSockets(
    sockets.server,
    (socket) => {
      const session: Session = { socket, isInNamespace: false, rooms: new Set() };
      sessions.add(session);
      socket.send(
        `0${JSON.stringify({ sid: 'a', upgrades: [], pingTimeout: 60_000, pingInterval: settings.pingInterval })}`,
      );
      socket.send('40');
      socket.on('close', () => sessions.delete(session));
      socket.on('message', (data) => {
        const frame = String(data);
        if (frame === '2') {
          state.pings++;
          socket.send('3');
        }
        if (frame === '40/ws') {
          session.isInNamespace = true;
          socket.send('40/ws');
          push(session, 'gn_connect', { status_code: 200, data: null });
        }
        const [, id, json] = /^42\/ws,(\d+)(\[.*)$/s.exec(frame) ?? [];
        if (!json || !session.isInNamespace) return;
        const [name, request] = JSON.parse(json);
        socket.send(`43/ws,${id}${JSON.stringify(answer(session, name, request))}`);
      });
    },
    { verifyClient: ({ req }: any) => /^\/socket\.io\/\?EIO=3&transport=websocket/.test(req.url) },
  );

  const faults = new Faults();
  const api = await serve(
    express()
      .use(express.json(), faults.middleware)
      .post('/send', ({ body }, response) => {
        // It answers first, and tells of no failure.
        response.json({ status_code: 200 });
        const target = { objectType: body.object_type, id: body.target_id, displayName: plain(body.target_name) };
        const user = { id: String(body.user_id ?? 0), name: plain(body.user_name) };
        if (body.content?.trim()) setImmediate(() => publish(user, target, body.content, body.persist === true));
      })
      .get('/history', ({ body }, response) => {
        const end = Math.floor(Date.parse(body?.to_time) / 1000) * 1000;
        if (!(end > 0 && body.limit > 0)) return response.json({ status_code: 500, data: 'invalid to time' });
        const page = newestOf(body.room_id).filter(({ at }) => Date.parse(at) < end);
        const data = page.slice(0, body.limit).map((row) => ({
          message_id: row.id,
          from_user_id: row.user.id,
          from_user_name: b64(row.user.name),
          target_id: row.room,
          body: b64(row.body),
          domain: row.domain,
          timestamp: row.at,
          deleted: false,
        }));
        return response.json({ status_code: 200, data });
      })
      .post('/mute', ({ body }, response) => {
        for (const [id, { duration }] of Object.entries<any>(body)) mutes.set(id, duration);
        response.json({ status_code: 200, data: { status: 'OK' } });
      })
      .delete('/mute', ({ body }, response) => {
        mutes.delete(String(BigInt(Number(body.user_id))));
        response.json({ status_code: 200, data: { status: 'OK' } });
      }),
  );

  return {
    settings,
    avatar,
    state,
    rooms,
    sessions,
    mutes,
    bans,
    faults,
    emit,
    remove,
    kick,
    drop,
    say: (text: string, user = PERSON, objectType = 'room') =>
      publish(user, { id: LOBBY, objectType }, Buffer.from(text).toString('base64')).id,
    /** What the whole room can read, oldest first. */
    shown: (room = LOBBY) =>
      newestOf(room)
        .filter(({ body }) => whisperedTo(body).length === 0)
        .reverse(),
    account: { adapter: 'dino', url: sockets.url, api_url: api.url, user_id: DINO.userId, token: DINO_TOKEN },
  };
}
