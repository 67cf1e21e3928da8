import fc from 'fast-check';
import { expect, test } from 'vitest';
import { idAfter, isRoomName, MESSAGE_ID, ticksOf, timeOf } from '../../adapters/killrchat/ids.js';
import { BRIDGE, PASSWORD, PERSON, POST_MESSAGE, ROOM, startKillrChat } from '../stand-ins/killrchat.js';
import { eventually } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';

const AUTHOR = '<author id="7" name="Remote Person"/>';
const TOPIC = `/topic/messages/${ROOM}`;

async function bridged({ account = {}, ready = true, room = ROOM } = {}) {
  const chat = await startKillrChat();
  const relay = await startRelay(
    {
      accounts: { chat: { ...chat.account, ...account }, web: localAccount('lobby') },
      bridges: { main: [`chat/${room}`, 'web/lobby'] },
    },
    { ready },
  );
  const written = () => chat.messages().filter(({ systemMessage }) => !systemMessage);
  const send = async (...texts: string[]) => {
    for (const text of texts) await relay.web.post('lobby', AUTHOR + text);
    await relay.drained();
    return written().map(({ content }) => content);
  };
  const api = relay.as({ platform: 'killrchat', userId: BRIDGE.login });
  const status = async (method: string, params: object) => (await api.request(method, params)).status;
  return { ...chat, relay, api, status, send, written, inLobby: () => relay.web.texts('lobby') };
}

test('an id gives its time, and the id after it is one tick later', () => {
  expect(new Date(timeOf('c232ab00-9414-11ec-b3c8-9f6bdeced846')).toISOString()).toBe('2022-02-22T19:22:22.000Z');
  expect(ticksOf('00000000-9415-11ec-b3c8-9f6bdeced846')).toBe(ticksOf('ffffffff-9414-11ec-b3c8-9f6bdeced846') + 1n);
  fc.assert(
    fc.property(fc.uuid({ version: 1 }), (id) => {
      expect(idAfter(id)).toMatch(MESSAGE_ID);
      expect(ticksOf(idAfter(id))).toBe((ticksOf(id) + 1n) % 2n ** 60n);
    }),
  );
});

test.each(['a.b.c', 'ab', 'all*', 'room\nid:1', '../users'])('%j is no name of a room', (name) => {
  expect(isRoomName(name)).toBe(false);
});

test.each([
  [{ account: { password: 'wrong-secret' } }, 'check login and password'],
  [{ room: 'Dallas' }, 'there is no such room'],
])('names what is wrong with %j, and no secret', async (setup, cure) => {
  const { relay } = await bridged({ ...setup, ready: false });
  await expect.poll(relay.log).toContain(cure);
  for (const secret of ['wrong-secret', PASSWORD, 'JSESSIONID']) expect(relay.log()).not.toContain(secret);
});

test('tells that api_url lacks its path', async () => {
  const { account } = await startKillrChat();
  const api_url = new URL(account.api_url).origin;
  const relay = await startRelay({ accounts: { chat: { ...account, api_url } } }, { ready: false });
  await expect.poll(relay.log).toContain('usually ends in /killrchat');
});

test('logs in again when the session has expired, joins only once and loses nothing', async () => {
  const { sessions, send, faults } = await bridged();
  sessions.clear();
  expect(await send('one', 'two')).toEqual(['one', 'two']);
  expect(faults.seen(/authenticate/)).toHaveLength(2);
  expect(faults.seen(/^PUT .*participant/)).toHaveLength(1);
});

test("waits as a proxy's 429 tells it", async () => {
  const { faults, send } = await bridged();
  faults.add({ on: POST_MESSAGE, answer: { status: 429, headers: { 'retry-after': '0.2' } } });
  expect(await send('one', 'two')).toEqual(['one', 'two']);
});

test('posts under its own login with the name as first name, and learns the id from the echo', async () => {
  const { api, written, faults, store } = await bridged();
  const reads = faults.seen(/^GET .*messages/).length;
  const ids = [await api.post(ROOM, `${AUTHOR}same`), await api.post(ROOM, 'same')];
  expect(faults.seen(/^GET .*messages/)).toHaveLength(reads);
  expect(written()).toMatchObject([
    { messageId: ids[0], author: { login: BRIDGE.login, firstname: 'Remote Person', lastname: ' ' } },
    { messageId: ids[1], author: BRIDGE },
  ]);
  const { messageId: message_id } = store('forgotten', written()[0].author);
  expect(await api.call('message.get', { channel_id: ROOM, message_id })).toMatchObject({
    content: '<author id="roomspan" name="Remote Person"/>forgotten',
    created_at: timeOf(message_id),
  });
});

test('does not take the late echo of a send that it found for that of the next', async () => {
  const { api, faults, send, written, push } = await bridged();
  faults.add({ on: POST_MESSAGE, reset: true, afterActing: true });
  await send('same');
  const release = faults.hold(POST_MESSAGE);
  const second = api.post(ROOM, `${AUTHOR}same`);
  await eventually(() => faults.seen(POST_MESSAGE).length === 2);
  push(TOPIC, written()[0]);
  release();
  push(TOPIC, await eventually(() => written()[1]));
  expect(await second).toBe(written()[1].messageId);
});

test('puts messages that overtook each other back in order', async () => {
  const { store, push, post, inLobby } = await bridged();
  for (const message of [store('one'), store('two')].reverse()) push(TOPIC, message);
  post('three');
  await expect.poll(inLobby).toEqual(['one', 'two', 'three']);
});

test('finds by polling what the broker never pushed', async () => {
  const { store, inLobby } = await bridged({ account: { poll_every: '100ms' } });
  store('quiet');
  await expect.poll(inLobby).toEqual(['quiet']);
});

test('catches up over several pages, past notices and a message that it cannot read', async () => {
  const { relay, store, move, api, written } = await bridged();
  await relay.stop();
  const texts = Array.from({ length: 230 }, (_, n) => `m${n}`);
  for (const text of texts) {
    store(text);
    if (text === 'm100') store(null);
    if (text === 'm150') move(PERSON, 'JOIN');
  }
  await relay.start();
  const stored = () => relay.query('SELECT content FROM messages ORDER BY id').map(({ content }) => content);
  await expect.poll(stored).toEqual(texts);
  const params = { channel_id: ROOM, next: written()[0].messageId, direction: 'after', limit: 2 };
  expect((await api.call('message.list', params)).data).toMatchObject([{ content: 'm1' }, { content: 'm2' }]);
});

test('skips malformed frames, and connects anew after an ERROR', async () => {
  const { relay, sendRaw, push, post, inLobby, send } = await bridged();
  for (const frame of ['', '\n', 'MESSAGE\ncontent-length:9999\n\n{', 'MESSAGE\nsubscription:x\n\n{}\0'])
    sendRaw(frame);
  for (const body of ['{', {}, { ...post('one'), messageId: 7 }]) push(TOPIC, body);
  post('two');
  await expect.poll(inLobby).toEqual(['one', 'two']);
  expect(relay.log()).toContain('could not be read');
  expect(relay.log()).not.toContain('not connected');
  sendRaw('ERROR\nmessage:Session closed.\n\n\0');
  await expect.poll(relay.log).toContain('KillrChat reports: Session closed.');
  expect(await send('three')).toEqual(['one', 'two', 'three']);
});

test('reports who comes and goes, and a room that is removed', async () => {
  const { relay, move, removeRoom, inLobby } = await bridged();
  const stream = await listen(relay.url);
  move(PERSON, 'LEAVE');
  move(PERSON, 'JOIN');
  for (const type of ['guild-member-removed', 'guild-member-added'])
    expect(await stream.next(type)).toMatchObject({ guild: { id: ROOM }, user: { id: 'person', name: 'Killr User' } });
  removeRoom(ROOM);
  expect((await stream.next('guild-removed')).guild.id).toBe(ROOM);
  await expect.poll(relay.log).toContain('there is no such room');
  expect(await inLobby()).toEqual([]);
});

test('serves rooms, members and users', async () => {
  const { api, status, rooms, written } = await bridged();
  const [guild, person] = [{ guild_id: ROOM }, { guild_id: ROOM, user_id: 'person' }];
  const user = { id: 'person', name: 'Killr User' };
  expect(await api.call('user.get', { user_id: 'person' })).toEqual(user);
  expect(await api.call('guild.get', guild)).toEqual({ id: ROOM, name: ROOM });
  expect((await api.call('channel.list', guild)).data).toEqual([{ id: ROOM, name: ROOM, type: 0 }]);
  expect(await api.call('guild.member.get', person)).toEqual({ user });
  expect((await api.call('guild.member.list', guild)).data).toMatchObject([{ user }, { user: { id: 'roomspan' } }]);
  expect(await status('guild.member.kick', { ...person, permanent: true })).toBe(400);
  await api.call('guild.member.kick', person);
  expect(await status('guild.member.get', person)).toBe(404);

  await api.call('channel.create', { ...guild, data: { name: 'Dallas' } });
  expect((await api.call('guild.list', {})).data.map(({ id }: any) => id)).toEqual(['Dallas', ROOM]);
  expect(await api.post('Dallas', 'first')).toBe(written()[0].messageId);
  await api.call('channel.delete', { channel_id: 'Dallas' });
  expect([...rooms.keys()]).toEqual([ROOM]);

  expect(await status('channel.delete', { channel_id: ROOM })).toBe(403);
  expect(await status('channel.create', { ...guild, data: { name: 'a.b.c' } })).toBe(400);
  expect(await status('user.get', { user_id: 'no.body' })).toBe(404);
  expect(await status('message.get', { channel_id: ROOM, message_id: '..' })).toBe(404);
  expect(await status('message.list', { channel_id: ROOM, next: 'x' })).toBe(400);
  for (const channel_id of ['Dallas', `${ROOM}.x`])
    expect(await status('message.create', { channel_id, content: 'lost' })).toBe(404);
  expect(written()).toEqual([]);
});
