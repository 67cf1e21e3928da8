import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ZodError } from 'zod';
import { isWhisper, textOf } from '../../adapters/dino/inbound.js';
import { toBody } from '../../adapters/dino/outbound.js';
import { readPacket, writeRequest } from '../../adapters/dino/packets.js';
import { toPlainText } from '../../src/markup/plain.js';
import { ApiError } from '../../src/protocol/errors.js';
import { b64, DINO, LOBBY, PERSON, startDino } from '../stand-ins/dino.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';

const AUTHOR = '<author id="7" name="Remote"/>';
const SOCKET_ONLY = { api_url: undefined };
const inLobby = { guild_id: LOBBY };

async function bridged(settings = {}, { ready = true, room = LOBBY, server = {} } = {}) {
  const dino = await startDino();
  Object.assign(dino.settings, server);
  const relay = await startRelay(
    {
      accounts: { dino: { ...dino.account, rate_limit: 'off', ...settings }, web: localAccount('probe') },
      bridges: { main: [`dino/${room}`, 'web/probe'] },
    },
    { ready },
  );
  return {
    dino,
    relay,
    api: relay.as(DINO),
    post: (content: string) => relay.web.post('probe', content).then(relay.drained),
    texts: () => relay.web.texts('probe'),
    bodies: () => dino.shown().map(({ body }) => body),
  };
}

test('reads back any packet that it writes, and takes none from another namespace', () => {
  const survives = (name: string, text: string) =>
    void expect(readPacket(writeRequest('12', name, { text }))).toEqual({ kind: 'event', name, payload: { text } });
  fc.assert(fc.property(fc.string({ unit: 'binary' }), fc.string({ unit: 'binary' }), survives));
  const pieces = fc.constantFrom('0', '1', '2', '3', '4', '/ws', '/chat', ',', '[', ']', '"a"', '{}');
  const isSound = (parts: string[]) => {
    const frame = parts.join('');
    try {
      return readPacket(frame) === undefined || frame === '1' || /^4\d\/ws/.test(frame);
    } catch (error) {
      return error instanceof ApiError || error instanceof ZodError;
    }
  };
  fc.assert(fc.property(fc.array(pieces), isSound), { numRuns: 5000 });
});

test('never writes a whisper, and changes nothing that can be seen', () => {
  const pieces = fc.constantFrom('-', ' ', '\n', '\u001c', '{"text": "', "{'text': '", '"}', "'}", 'a', '\\');
  const isPublic = (parts: string[], form: 'text' | 'json') => {
    const content = [parts.join('')];
    expect(isWhisper(toBody(content, form))).toBe(false);
    expect(textOf(toBody(content, form), form).replaceAll('\u200b', '')).toBe(toPlainText(content));
  };
  fc.assert(fc.property(fc.array(pieces), fc.constantFrom('text', 'json'), isPublic));
});

test('names a wrong token without showing it, although Dino repeats it', async () => {
  const { relay } = await bridged({ token: 'wrong-secret' }, { ready: false });
  await expect.poll(relay.log).toContain('user_id and token have to match');
  expect(relay.log()).not.toContain('wrong-secret');
});

test('takes other keys in answers, and names the setting if they are not those', async () => {
  const server = { keys: ['code', 'data', 'msg'] };
  const { post, bodies } = await bridged({ response_format: 'code,data,msg' }, { server });
  await post(`${AUTHOR}hello`);
  expect(bodies()).toEqual(['hello']);
  const { relay } = await bridged({}, { server, ready: false });
  await expect.poll(relay.log).toContain('check response_format');
});

test('joins a room by its name, and tells of an unknown one', async () => {
  const { dino, api, texts } = await bridged({}, { room: 'lobby' });
  dino.say('hello');
  await expect.poll(texts).toEqual(['hello']);
  expect(await api.call('channel.get', { channel_id: 'lobby' })).toEqual({ id: LOBBY, name: 'lobby', type: 0 });
  const { relay } = await bridged({}, { room: 'nowhere' });
  expect(relay.log()).toContain('no room, or more than one, has this name');
});

test('logs in invisibly, and pings as often as the server asks', async () => {
  const { dino } = await bridged({ invisible: 'true' }, { server: { pingInterval: 200 } });
  expect(dino.state.isInvisible).toBe(true);
  await expect.poll(() => dino.state.pings).toBeGreaterThan(1);
  await startRelay({ accounts: { dino: { ...dino.account, invisible: 'false' } } });
  expect(dino.state.isInvisible).toBe(false);
});

test('passes on no whisper or private message, live, from history or through the API', async () => {
  const { dino, relay, api, texts } = await bridged({ content: 'json' });
  dino.say('{"text": "-Roomspan live"}');
  dino.say('private', PERSON, 'private');
  dino.say('{"text": "well-known"}');
  await expect.poll(texts).toEqual(['well-known']);
  await relay.stop();
  for (const text of ['{"text": "psst -other"}', "{'text': '-other psst'}", 'bare - text']) dino.say(text);
  await relay.start();
  await expect.poll(texts).toEqual(['well-known', 'bare - text']);
  expect(await api.texts(LOBBY)).toEqual(['well-known', 'bare - text']);
});

test('posts JSON that the whole room gets, in parts that fit max_length', async () => {
  const { post, bodies } = await bridged(
    { content: 'json', max_length: '100', ...SOCKET_ONLY },
    { server: { maxLength: 100 } },
  );
  await post(AUTHOR + '-"a" '.repeat(30).trim());
  const words = bodies().flatMap((body) => JSON.parse(body).text.replace('Remote: ', '').trim().split(' '));
  expect(words).toEqual(Array(30).fill('\u200b-"a"'));
});

test('works without the REST server, and settles a lost answer there too', async () => {
  const { dino, relay, api, post, texts, bodies } = await bridged(SOCKET_ONLY);
  dino.state.losesAnswer = true;
  await post(`${AUTHOR}once`);
  await relay.stop();
  dino.say('missed');
  await relay.start();
  await expect.poll(texts).toEqual(['once', 'missed']);
  expect(bodies()).toEqual(['Remote: once', 'missed']);
  expect((await api.call('login.get')).features).not.toContain('guild.member.mute');
});

test('logs in and joins again when Dino has forgotten the session or the room', async () => {
  const { dino, relay, post, bodies } = await bridged(SOCKET_ONLY);
  for (const session of dino.sessions) session.user = undefined;
  await post(`${AUTHOR}one`);
  for (const session of dino.sessions) session.rooms.clear();
  await post(`${AUTHOR}two`);
  expect([bodies(), relay.deadLetters()]).toEqual([['Remote: one', 'Remote: two'], []]);
});

test('waits out a kick, and catches up after it', async () => {
  const { dino, relay, post, texts, bodies } = await bridged();
  dino.bans.set(DINO.userId, '600s');
  dino.kick(DINO.userId);
  await expect.poll(relay.log).toContain('has banned or muted this user');
  dino.say('meanwhile');
  const sent = post(`${AUTHOR}waited`);
  dino.bans.clear();
  await sent;
  await expect.poll(texts).toContain('meanwhile');
  expect(bodies()).toEqual(['meanwhile', 'waited']);
});

test('catches up over several pages, one second of which has more than a page', async () => {
  const { dino, relay } = await bridged();
  await relay.stop();
  const missed = Array.from({ length: 230 }, (_, n) => {
    dino.settings.tick = n > 50 && n < 170 ? 0 : 1;
    return dino.say(String(n), { id: String(9000 - n), name: 'Someone' });
  });
  dino.faults.add({ on: /^GET \/history/, answer: { status: 200, body: { status_code: 500, data: 'timed out' } } });
  await relay.start();
  const stored = () => relay.query("SELECT platform_id FROM parts WHERE account = 'dino' ORDER BY message_id");
  await expect.poll(() => stored().map(({ platform_id }) => platform_id)).toEqual(missed);
  const { data } = await relay.as(DINO).call('message.list', { channel_id: LOBBY, next: missed[3] });
  expect(data.map(({ content }: any) => content)).toEqual(['0', '1', '2']);
});

test('skips malformed frames, and keeps the digits of an id that comes as a number', async () => {
  const { dino, relay, texts } = await bridged();
  const stream = await listen(relay.url);
  const rest = `"published":"2020-01-01T00:00:00Z","target":{"id":"${LOBBY}"},"object":{"content":"${b64('fine')}"}`;
  const fine = `42/ws,["message",{"id":"a","actor":{"id":9007199254740995},${rest}}]`;
  for (const frame of ['', '42/ws,[', '43/ws,9{}', '42/ws,["message",null]', fine.replace('/ws', '/x'), fine]) {
    for (const { socket } of dino.sessions) socket.send(frame);
  }
  await expect.poll(texts).toEqual(['fine']);
  expect((await stream.next('message-created', ({ message }) => message.id === 'a')).user.id).toBe('9007199254740995');
  expect(relay.log()).toContain('could not be read');
});

test('names the cure when Dino cannot delete, and gives up a message that is too long', async () => {
  const { relay, post } = await bridged(SOCKET_ONLY, { server: { senderCanDelete: true, maxLength: 20 } });
  const id = await relay.web.post('probe', `${AUTHOR}one`);
  await relay.drained();
  await relay.web.remove('probe', id);
  await post(AUTHOR + 'a'.repeat(30));
  expect(relay.deadLetters()).toEqual([
    expect.stringContaining('sender_can_delete'),
    expect.stringContaining('lower max_length'),
  ]);
});

test('lists, kicks, bans and mutes members', async () => {
  const { dino, relay, api } = await bridged();
  const stream = await listen(relay.url);
  const member = { ...inLobby, user_id: PERSON.id };
  const roles = ['owner', 'moderator'].map((id) => ({ id, name: id }));
  const user = { ...PERSON, avatar: dino.avatar };
  expect((await api.call('guild.member.list', inLobby)).data).toEqual([{ user, roles }]);
  expect(await api.call('guild.member.get', member)).toEqual({ user, roles });
  expect((await api.call('guild.member.role.list', member)).data).toEqual(roles);

  await api.call('guild.member.mute', { ...member, duration: 1500 });
  expect(dino.mutes.get(PERSON.id)).toBe('2s');
  for (const user_id of [PERSON.id, '9007199254740995']) {
    await api.call('guild.member.mute', { ...inLobby, user_id, duration: 0 });
  }
  expect([...dino.mutes]).toEqual([['9007199254740995', '1s']]);

  await api.call('guild.member.kick', member);
  expect([(await stream.next('guild-member-removed')).user, dino.bans.get(PERSON.id)]).toEqual([user, '600s']);
  await api.call('guild.member.kick', { ...member, permanent: true });
  expect(dino.bans.get(PERSON.id)).toBe('3650d');
  dino.emit(LOBBY, 'gn_user_joined', { actor: { id: '5', displayName: b64('New') }, target: { id: LOBBY } });
  expect((await stream.next('guild-member-added')).user).toEqual({ id: '5', name: 'New' });
  dino.settings.isModerator = false;
  expect((await api.request('guild.member.kick', member)).status).toBe(403);
});

test('lists, uses, renames and removes a room that is not bridged', async () => {
  const { dino, relay, api } = await bridged();
  const [id, stream] = [LOBBY.replace('24', 'ff'), await listen(relay.url)];
  dino.rooms.set(id, 'other');
  expect((await api.call('guild.list', {})).data.map(({ name }: any) => name)).toEqual(['lobby', 'other']);
  expect(await api.post(id, `${AUTHOR}hello`)).toBe(dino.shown(id)[0].id);
  await api.call('channel.update', { channel_id: id, data: { name: 'één' } });
  expect((await api.call('channel.list', { guild_id: id })).data).toEqual([
    (await stream.next('channel-updated')).channel,
  ]);
  expect(await api.call('guild.get', { guild_id: id })).toEqual({ id, name: 'één' });
  await api.call('channel.delete', { channel_id: id });
  expect((await stream.next('guild-removed')).guild.id).toBe(id);
  for (const method of ['channel.get', 'channel.delete']) {
    expect((await api.request(method, { channel_id: id })).status).toBe(404);
  }
});
