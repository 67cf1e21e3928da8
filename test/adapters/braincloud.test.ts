import { describe, expect, test } from 'vitest';
import { AUTHOR } from '../contract/bridged.js';
import {
  APP,
  AS_SERVER,
  AS_USER,
  BOT,
  CHANNEL,
  GROUP,
  PERSON,
  POST_MESSAGE,
  startBrainCloud,
} from '../stand-ins/braincloud.js';
import { eventually } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';

async function bridged(
  keys: object = { ...AS_USER, ...AS_SERVER },
  { ready = true, room = CHANNEL, ...options }: any = {},
) {
  const cloud = await startBrainCloud();
  Object.assign(cloud.options, options);
  const relay = await startRelay(
    {
      accounts: { cloud: { ...cloud.account, ...keys }, web: localAccount('lobby') },
      bridges: { main: [`cloud/${room}`, 'web/lobby'] },
    },
    { ready },
  );
  const shown = () => cloud.world.messages().map(({ from, content }) => `${from.name}|${content.text}`);
  const send = async (...texts: string[]) => {
    for (const text of texts) await relay.web.post('lobby', AUTHOR + text);
    await relay.drained();
    return shown();
  };
  const api = relay.as({ platform: 'braincloud', userId: 'username' in keys ? BOT : 'server-bridge' });
  return { ...cloud, relay, api, shown, send, web: relay.web, inLobby: () => relay.web.texts('lobby') };
}

describe.each([
  ['a user alone', AS_USER, 'Roomspan|Remote Person: ', 'channel.create'],
  ['a server alone', AS_SERVER, 'Remote Person|', 'guild.member.list'],
])('%s', (_, keys, named, lacked) => {
  test('bridges both ways, also after a restart, and lacks what needs the other', async () => {
    const { world, relay, web, api, shown, send, inLobby } = await bridged(keys);
    const id = await web.post('lobby', `${AUTHOR}one`);
    await web.edit('lobby', id, 'one!');
    expect(await send()).toEqual([`${named}one!`]);
    await relay.stop();
    world.post({ text: 'missed' });
    await relay.start();
    world.post({ text: 'live' });
    await expect.poll(inLobby).toEqual(['one!', 'missed', 'live']);
    await web.remove('lobby', id);
    await expect.poll(shown).toEqual(['Cloud User|missed', 'Cloud User|live']);
    expect((await api.call('login.get')).features).not.toContain(lacked);
  });

  test('logs in again when the session has expired', async () => {
    const { sessions, send, relay } = await bridged(keys);
    sessions.clear();
    expect(await send('one', 'two')).toEqual([`${named}one`, `${named}two`]);
    expect(relay.log()).toContain('has ended the session');
  });
});

test.each([
  [{ password: 'wrong-secret' }, {}, 'check username and password'],
  [{ username: 'nobody' }, {}, 'knows no such user'],
  [{ app_secret: 'wrong-secret' }, {}, 'check app_secret'],
  [{ server_secret: 'wrong-secret' }, {}, 'server_name and server_secret'],
  [{}, { hasRtt: false }, 'has no RTT for this app'],
  [{}, { room: `${APP}:gl:nowhere` }, 'there is no such channel'],
])('a wrong setting is named, and no secret is shown: %o %o', async (wrong, options, cause) => {
  const { relay } = await bridged({ ...AS_USER, ...AS_SERVER, ...wrong }, { ...options, ready: false });
  await eventually(() => relay.log().includes(cause));
  expect(relay.log()).not.toMatch(/-secret|the-password|session-/);
});

test('half a login, and a channel of another app, are faults of the config', async () => {
  for (const keys of [{}, { ...AS_USER, server_name: 'bridge' }])
    await expect(bridged(keys)).rejects.toThrow('or all five');
  await expect(bridged(AS_USER, { room: '999:gl:general' })).rejects.toThrow(`such as ${APP}:gl:CODE`);
});

test('both heartbeats go as often as the server asks', async () => {
  const { faults, frames, relay } = await bridged(AS_USER, { sessionSeconds: 0.2, heartbeatSeconds: 0.1 });
  await eventually(() => faults.seen(/"heartbeat","operation":"READ"/).length > 1);
  await eventually(() => frames.filter(({ operation }) => operation === 'HEARTBEAT').length > 5);
  expect(relay.log()).not.toContain('not connected');
});

test('the reason for a disconnect is logged without the secret, and the channel is subscribed to again', async () => {
  const { sessions, relay, world, inLobby } = await bridged(AS_USER);
  const [{ socket, rttSecret }] = sessions.values();
  socket.send(JSON.stringify({ service: 'rtt', operation: 'DISCONNECT', data: { reason: `Stale ${rttSecret}` } }));
  await eventually(() => relay.log().includes('disconnects: Stale …'));
  await relay.ready();
  world.post({ text: 'not in history' }, { isRecorded: false });
  await expect.poll(inLobby).toEqual(['not in history']);
});

test.each([
  ['a packet that never arrives', { reset: true }],
  ['a 503 for a packet that is being worked on', { answer: { status: 503 }, afterActing: true }],
  ['the rate limit', { answer: { status: 200, body: { status: 429, reason_code: 40823 } } }],
])('%s posts the message once', async (_, fault) => {
  const { faults, send, relay } = await bridged(AS_SERVER);
  faults.add({ on: POST_MESSAGE, ...fault });
  expect(await send('same', 'same')).toEqual(['Remote Person|same', 'Remote Person|same']);
  expect(relay.deadLetters()).toEqual([]);
});

test('a send in doubt is known by its echo once it has left the history', async () => {
  const { faults, world, web, send, shown } = await bridged({ ...AS_SERVER, history_length: 1 });
  let release = () => {};
  const until = new Promise<void>((resolve) => {
    release = resolve;
  });
  faults.add({ on: POST_MESSAGE, afterActing: true, until, reset: true });
  await web.post('lobby', `${AUTHOR}once`);
  await eventually(() => shown().length > 0);
  world.post({ text: 'later' });
  release();
  expect(await send()).toEqual(['Remote Person|once', 'Cloud User|later']);
});

test('a message that is too large is a dead letter, and the next one goes', async () => {
  const { send, relay } = await bridged(AS_SERVER, { longestContent: 200 });
  expect(await send('x'.repeat(300), 'next')).toEqual(['Remote Person|next']);
  expect(relay.deadLetters()).toEqual([expect.stringContaining('too large')]);
});

test('of a gap longer than history_length the latest cross, with their edits, and the log says so', async () => {
  const { relay, world, inLobby } = await bridged({ ...AS_USER, history_length: 3 });
  const first = world.post({ text: 'first' });
  await expect.poll(inLobby).toEqual(['first']);
  await relay.stop();
  world.edit(first, { text: 'edited' });
  await relay.start();
  await expect.poll(inLobby).toEqual(['edited']);
  expect(relay.log()).not.toContain('history_length');
  await relay.stop();
  for (const text of 'abcde') world.post({ text });
  await relay.start();
  await expect.poll(inLobby).toEqual(['edited', 'c', 'd', 'e']);
  expect(relay.log()).toContain('longer than history_length');
});

test("the app's own system messages cross, and so does a user's that copies Roomspan's mark", async () => {
  const { world, send, web } = await bridged();
  await send('ours');
  const [{ content }] = world.messages();
  world.post({ ...content, text: 'forged' });
  world.post({ text: 'news' }, { from: { name: 'Herald', pic: 'https://example.org/h.png' } });
  world.post({ rich: { move: 'e4' } }, { from: null });
  await expect
    .poll(async () => (await web.list('lobby')).slice(1).map(({ content }) => content))
    .toEqual([
      expect.stringMatching(/name="Cloud User".*forged$/),
      expect.stringMatching(/name="Herald" avatar="[^"]+".*news$/),
      expect.stringMatching(/name="System".*only the app can show]$/),
    ]);
});

test("an id past 2^53 keeps its digits, odd frames are skipped, and other services' events reach programs", async () => {
  const { clients, relay, inLobby } = await bridged(AS_USER);
  const stream = await listen(relay.url);
  const data = `{"chId":"${CHANNEL}","msgId":9007199254740993,"date":1,"from":{"id":"p"},"content":{"text":"big"}}`;
  const frames = [
    '{',
    'null',
    '{"service":"chat","operation":"INCOMING","data":{}}',
    `{"service":"chat","operation":"INCOMING","data":${data}}`,
    '{"service":"presence","operation":"INCOMING","data":{"online":true}}',
  ];
  for (const socket of clients) for (const frame of frames) socket.send(frame);
  expect((await stream.next('message-created')).message.id).toBe('9007199254740993');
  expect((await stream.next('internal'))._type).toBe('braincloud/presence/incoming');
  await expect.poll(inLobby).toEqual(['big']);
  expect(relay.log()).not.toContain('not connected');
});

test('the app and each group are guilds, with channels, members and roles', async () => {
  const { api } = await bridged();
  const list = async (method: string, params = {}) =>
    (await api.call(method, params)).data.map((item: any) => item.id ?? item.user.id);
  const status = async (method: string, params: object) => (await api.request(method, params)).status;
  const onPerson = { guild_id: GROUP, user_id: PERSON, role_id: 'ADMIN' };
  expect(await list('guild.list')).toEqual([APP, GROUP]);
  expect(await api.call('guild.get', onPerson)).toEqual({ id: GROUP, name: 'Reds' });
  expect(await list('channel.list', { guild_id: APP })).toEqual([CHANNEL]);
  expect(await api.call('user.get', onPerson)).toMatchObject({ id: PERSON, name: 'Cloud User' });
  expect(await status('guild.member.list', { guild_id: APP })).toBe(400);

  expect(await list('guild.role.list', onPerson)).toContain('ADMIN');
  await api.call('guild.member.role.set', onPerson);
  await api.call('guild.member.role.unset', { ...onPerson, role_id: 'OTHER' });
  expect(await list('guild.member.role.list', onPerson)).toEqual(['ADMIN']);
  await api.call('guild.member.role.unset', onPerson);
  expect((await api.call('guild.member.get', onPerson)).roles).toMatchObject([{ id: 'MEMBER' }]);
  await api.call('guild.member.kick', onPerson);
  expect(await list('guild.member.list', onPerson)).toEqual([BOT]);

  expect(await status('channel.create', { guild_id: APP, data: { name: 'a:b' } })).toBe(400);
  const { id: channel_id } = await api.call('channel.create', { guild_id: APP, data: { name: 'raid' } });
  expect(await api.call('channel.get', { channel_id })).toEqual({ id: `${APP}:dy:raid`, type: 0, name: 'raid' });
  await api.call('channel.delete', { channel_id });
  expect(await status('channel.get', { channel_id })).toBe(404);
});
