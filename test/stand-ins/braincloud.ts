import { createHash, randomUUID } from 'node:crypto';
import express from 'express';
import type { WebSocket } from 'ws';
import { PIXEL, serve } from '../support/basics.js';
import { Faults } from './faults.js';
import { serveSockets } from './sockets.js';

// The server is closed. This follows the vendor's two SDKs, its reference and its sample chat app. Where those give a
// reason code but no status, the status is a guess.

export const APP = '12345';
export const CHANNEL = `${APP}:gl:general`;
export const GROUP = 'd373ff92-0000-4176-85ed-3565a09c43fa';
export const BOT = 'a7b7de02-0000-4547-8c40-9af94537fce0';
export const PERSON = '805cc012-0000-40a0-9716-b896d8f4c424';
export const AS_USER = { app_secret: 'the-app-secret', username: 'roomspan', password: 'the-password' };
export const AS_SERVER = { server_name: 'bridge', server_secret: 'the-server-secret' };
export const POST_MESSAGE = /POST_CHAT_MESSAGE/;

interface Session {
  id: string;
  isServer: boolean;
  rttSecret?: string;
  socket?: WebSocket;
  channels: Set<string>;
  last?: { packetId: number; answer: object };
}

function fail(status: number, reason_code: number, status_message: string): never {
  throw { status, reason_code, status_message, severity: 'ERROR' };
}

function outcomeOf(work: () => unknown): any {
  try {
    return { status: 200, data: work() };
  } catch (error) {
    if (error instanceof Error) throw error;
    return error;
  }
}

export async function startBrainCloud() {
  const faults = new Faults();
  const sessions = new Map<string, Session>();
  const options = {
    hasRtt: true,
    isPushing: true,
    sessionSeconds: 1200,
    heartbeatSeconds: 30,
    longestContent: 100_000,
  };
  const frames: any[] = [];
  const channels = new Map<string, { name: string; messages: any[] }>([
    [CHANNEL, { name: 'General', messages: [] }],
    [`${APP}:gr:${GROUP}`, { name: 'Reds', messages: [] }],
  ]);
  const roles = new Map([
    [BOT, 'OWNER'],
    [PERSON, 'MEMBER'],
  ]);
  let lastId = 0n;

  const profileOf = (id: string) =>
    id === BOT ? { id, name: 'Roomspan', pic: null } : { id, name: 'Cloud User', pic: `${url}/picture.png` };
  const channelOf = (id: string) => channels.get(id) ?? fail(400, 40603, 'Unrecognized channel');
  const infoOf = (id: string) => {
    const [, type, code] = id.split(':');
    return {
      id,
      type,
      code,
      name: channelOf(id).name,
      desc: '',
      stats: { messageCount: channelOf(id).messages.length },
    };
  };
  const find = (chId: string, msgId: string) => channelOf(chId).messages.find((message) => message.msgId === msgId);
  const push = (operation: string, data: any) => {
    for (const { socket, channels } of options.isPushing ? sessions.values() : []) {
      if (channels.has(data.chId)) socket?.send(Buffer.from(JSON.stringify({ service: 'chat', operation, data })));
    }
  };
  const world = {
    messages: () => channelOf(CHANNEL).messages,
    post(content: unknown, { from = profileOf(PERSON) as object, chId = CHANNEL, isRecorded = true } = {}) {
      const date = Date.now();
      lastId = BigInt(date) * 512n > lastId ? BigInt(date) * 512n : lastId + 1n;
      const message = { date, ver: 1, msgId: String(lastId), from, chId, content, updatedAt: date };
      if (isRecorded) channelOf(chId).messages.push(message);
      push('INCOMING', message);
      return message.msgId;
    },
    edit(msgId: string, content: unknown, chId = CHANNEL) {
      const message = find(chId, msgId);
      push('UPDATE', Object.assign(message, { content, ver: message.ver + 1, updatedAt: Date.now() }));
    },
    remove(msgId: string, chId = CHANNEL) {
      channelOf(chId).messages = channelOf(chId).messages.filter((message) => message.msgId !== msgId);
      push('DELETE', { chId, msgId });
    },
  };

  const recent = ({ channelId, maxReturn }: any) => ({ messages: channelOf(channelId).messages.slice(-maxReturn) });
  const requireChangeable = (message: any, version: number, { isServer }: Session) => {
    if (!isServer && message.from.id !== BOT) fail(403, 40346, 'Insufficient permissions');
    if (version !== -1 && version !== message.ver) fail(400, 40598, 'Version mismatch');
  };
  const requireMember = ({ groupId, profileId = BOT }: any) => {
    if (groupId !== GROUP) fail(400, 40462, 'Invalid group id');
    if (!roles.has(profileId)) fail(400, 40385, 'Group member not found');
  };
  const register = (_: unknown, session: Session) => {
    if (!options.hasRtt) fail(403, 40601, 'RTT must be enabled for this feature');
    session.rttSecret = `rtt-secret+${randomUUID()}`;
    const endpoints = ['tcp', 'ws'].map((protocol) => ({ protocol, host: '127.0.0.1', port, ssl: false }));
    return { endpoints, auth: { 'X-APPID': APP, 'X-RTT-SECRET': session.rttSecret } };
  };

  type Operations = Record<string, (data: any, session: Session) => unknown>;
  const chat: Operations = {
    CHANNEL_CONNECT(data, session) {
      if (!session.socket) fail(400, 40587, 'No RTT connection');
      channelOf(data.channelId);
      session.channels.add(data.channelId);
      return recent(data);
    },
    GET_RECENT_CHAT_MESSAGES: recent,
    GET_CHANNEL_INFO: ({ channelId }) => infoOf(channelId),
    GET_CHAT_MESSAGE: ({ channelId, msgId }) => find(channelId, msgId) ?? {},
    POST_CHAT_MESSAGE({ channelId: chId, content, recordInHistory, from }, { isServer }) {
      channelOf(chId);
      if (JSON.stringify(content).length > options.longestContent) fail(400, 40600, 'Message too large');
      const sender = isServer ? { pic: null, ...from, id: '' } : profileOf(BOT);
      return { msgId: world.post(content, { from: sender, chId, isRecorded: recordInHistory === true }) };
    },
    UPDATE_CHAT_MESSAGE({ channelId, msgId, version, content }, session) {
      requireChangeable(find(channelId, msgId) ?? fail(400, 40595, 'Message not found'), version, session);
      world.edit(msgId, content, channelId);
      return {};
    },
    DELETE_CHAT_MESSAGE({ channelId, msgId, version }, session) {
      if (!find(channelId, msgId)) return { deleted: 0 };
      requireChangeable(find(channelId, msgId), version, session);
      world.remove(msgId, channelId);
      return { deleted: 1 };
    },
  };
  const chatWith = (prefix: string) =>
    Object.fromEntries(Object.entries(chat).map(([name, perform]) => [`chat/${prefix}${name}`, perform]));
  const ofUsers: Operations = {
    ...chatWith(''),
    'heartbeat/READ': () => null,
    'rttRegistration/REQUEST_CLIENT_CONNECTION': register,
    'chat/GET_SUBSCRIBED_CHANNELS': () => ({
      channels: [...channels.keys()].filter((id) => /:g[lr]:/.test(id)).map(infoOf),
    }),
    'friend/GET_SUMMARY_DATA_FOR_PROFILE_ID'({ profileId }) {
      const { name, pic } = profileOf(profileId);
      return { profileId, profileName: name, pictureUrl: pic, email: null };
    },
    'group/READ_GROUP_MEMBERS'(data) {
      requireMember(data);
      const memberOf = (id: string) => ({
        role: roles.get(id),
        playerName: profileOf(id).name,
        pic: profileOf(id).pic,
      });
      return Object.fromEntries([...roles.keys()].map((id) => [id, memberOf(id)]));
    },
    'group/UPDATE_GROUP_MEMBER'(data) {
      requireMember(data);
      roles.set(data.profileId, data.role);
      return null;
    },
    'group/REMOVE_GROUP_MEMBER'(data) {
      requireMember(data);
      roles.delete(data.profileId);
      return null;
    },
  };
  const ofServers: Operations = {
    ...chatWith('SYS_'),
    'heartbeat/HEARTBEAT': () => null,
    'rttRegistration/REQUEST_SYSTEM_CONNECTION': register,
    'chat/SYS_CREATE_CHANNEL'({ channelType, channelSubId }) {
      const channelId = `${APP}:${channelType}:${channelSubId}`;
      channels.set(channelId, { name: channelSubId, messages: [] });
      return { channelId };
    },
    'chat/SYS_DELETE_CHANNEL'({ channelId }) {
      if (infoOf(channelId).type !== 'dy') fail(400, 40001, 'Only dynamic channels can be deleted');
      channels.delete(channelId);
      return {};
    },
  };

  function authenticate(data: any, isServer: boolean, packetId: number) {
    if (isServer) {
      const isKnown = data.appId === APP && data.serverName === AS_SERVER.server_name;
      if (!isKnown || data.serverSecret !== AS_SERVER.server_secret) fail(403, 40001, `Invalid ${data.serverSecret}`);
    } else {
      if (data.gameId !== APP) fail(403, 40316, 'Invalid app id');
      if (data.releasePlatform !== 'WEB') fail(403, 40320, 'Platform not supported');
      if (data.authenticationType !== 'Universal' || data.externalId !== AS_USER.username)
        fail(202, 40208, 'No profile');
      if (data.authenticationToken !== AS_USER.password) fail(403, 40307, 'Token does not match');
    }
    const sessionId = `session-${randomUUID()}`;
    sessions.set(sessionId, { id: sessionId, isServer, channels: new Set(), last: { packetId, answer: {} } });
    const profile = { profileId: BOT, playerName: 'Roomspan', playerSessionExpiry: options.sessionSeconds };
    return { sessionId, ...(!isServer && profile) };
  }

  function dispatch({ packetId, sessionId, messages }: any, isServer: boolean): object {
    const bundle = (perform: (message: any) => unknown) => ({
      packetId,
      [isServer ? 'messageResponses' : 'responses']: messages.map((message: any) => outcomeOf(() => perform(message))),
    });
    if (messages[0].operation === 'AUTHENTICATE') return bundle(({ data }) => authenticate(data, isServer, packetId));
    const session = sessions.get(sessionId);
    if (session?.isServer !== isServer) {
      // A server is told for the whole packet, and a user for each call in it.
      const expire = () => fail(403, isServer ? 40365 : 40303, 'Session expired');
      return isServer ? outcomeOf(expire) : bundle(expire);
    }
    if (packetId === session.last.packetId) return session.last.answer;
    if (packetId !== session.last.packetId + 1) return outcomeOf(() => fail(400, 40566, 'Invalid packet id'));
    const answer = bundle(({ service, operation, data }) => {
      const perform =
        (isServer ? ofServers : ofUsers)[`${service}/${operation}`] ?? fail(400, 40333, 'Unknown operation');
      return perform(data, session);
    });
    session.last = { packetId, answer };
    return answer;
  }

  const app = express()
    .use(express.json({ limit: '10mb', verify: (request: any, _, bytes) => Object.assign(request, { bytes }) }))
    .use(faults.middleware)
    .get('/picture.png', (_, response) => response.type('png').send(PIXEL))
    .post('/s2sdispatcher', (request, response) => response.json(dispatch(request.body, true)))
    .post('/dispatcherv2', (request: any, response) => {
      const signature = createHash('md5').update(request.bytes).update(AS_USER.app_secret).digest('hex');
      const reason_code = request.get('x-appid') !== APP ? 40610 : request.get('x-sig') !== signature && 40301;
      if (reason_code) response.status(403).json({ status: 403, reason_code, status_message: 'Not accepted' });
      else response.json(dispatch(request.body, false));
    });
  const { server, port, url } = await serve(app);

  const { drop, clients } = serveSockets(server, (socket, request) => {
    const secret = new URL(request.url, url).searchParams.get('X-RTT-SECRET');
    const send = (operation: string, data: object) =>
      socket.send(Buffer.from(JSON.stringify({ service: 'rtt', operation, data })));
    socket.on('message', (bytes) => {
      const frame = JSON.parse(String(bytes));
      frames.push(frame);
      if (frame.operation !== 'CONNECT') return;
      const { sessionId, appId, profileId, auth } = frame.data;
      const session = sessions.get(sessionId);
      const isKnown = session?.rttSecret === secret && auth['X-RTT-SECRET'] === secret && appId === APP;
      if (!isKnown || profileId !== (session.isServer ? 's' : BOT)) {
        send('DISCONNECT', { reason: 'Invalid session', reasonCode: 40589 });
        return socket.close();
      }
      session.socket = socket;
      socket.on('close', () => Object.assign(session, { socket: undefined, channels: new Set() }));
      send('CONNECT', { cxId: `${APP}:${profileId}:1`, heartbeatSeconds: options.heartbeatSeconds });
    });
  });

  const account = { adapter: 'braincloud', app_id: APP, api_url: url, rate_limit: 'off' };
  return { account, world, options, faults, sessions, frames, clients, drop };
}
