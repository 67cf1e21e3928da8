import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { newestSeq } from '../../adapters/chatapi/newest.js';
import { Settings, selfIdOf } from '../../adapters/chatapi/settings.js';
import { AUTHOR } from '../contract/bridged.js';
import { CHATAPI, SEND, startChatApi, tokenFor } from '../stand-ins/chatapi.js';
import { eventually } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';

type Server = Awaited<ReturnType<typeof startChatApi>>;

async function bridge(server: Server, settings = {}, { room = server.room, ready = true } = {}) {
  const accounts = { app: { ...server.account, ...settings }, web: localAccount('probe') };
  const relay = await startRelay({ accounts, bridges: { main: [`app/${room}`, 'web/probe'] } }, { ready });
  const crossed = (...texts: string[]) => expect.poll(() => relay.web.texts('probe')).toEqual(texts);
  const posted = () => server.messages.map(({ sender_id, content }) => `${sender_id}> ${content}`);
  return { server, relay, web: relay.web, api: relay.as(CHATAPI), crossed, posted };
}

const bridged = async (settings = {}, options = {}) => bridge(await startChatApi(options), settings);

test("uses a tenant's key up to v0.1.6, where an edit is a new message", async () => {
  const { server, web, api, crossed, posted } = await bridged({}, { tenants: true });
  server.say('hello');
  await crossed('hello');
  const id = await web.post('probe', `${AUTHOR}one`);
  await expect.poll(posted).toContain('roomspan> Remote Person: one');
  await web.edit('probe', id, 'two');
  await expect.poll(posted).toContain('roomspan> Remote Person: (edited) two');
  expect((await api.call('login.get')).features).not.toContain('message.delete');
});

test('catches up in a group of v0.1.6, which that server says does not exist', async () => {
  const server = await startChatApi({ tenants: true });
  for (let n = 0; n < 450; n++) server.say('old');
  const { relay, api, crossed } = await bridge(server);
  await relay.stop();
  server.say('missed');
  await relay.start();
  await crossed('missed');
  expect((await api.request('channel.get', { channel_id: randomUUID() })).status).toBe(404);
});

test('finds the end of any history in few reads', async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(1_000_000), fc.nat(1000), async (length, known) => {
      let reads = 0;
      const pageAfter = async (seq: bigint) => {
        reads++;
        return Array.from({ length: Math.min(100, length - Number(seq)) }, (_, n) => seq + BigInt(n + 1));
      };
      expect(await newestSeq(pageAfter, BigInt(Math.min(known, length)))).toBe(BigInt(length));
      expect(reads).toBeLessThan(32);
    }),
  );
});

test.each([false, true])('posts, with tenants %s, under a user id for each author', async (tenants) => {
  const { server, relay, web, crossed, posted } = await bridged({ sender_prefix: 'bridge:' }, { tenants });
  const id = await web.post('probe', '<author id="1" name="Zoë 日本"/>one');
  await expect.poll(posted).toEqual(['bridge:Zoë 日本> one']);
  await relay.restart();
  server.say('end');
  await crossed('one', 'end');
  if (tenants) return;
  await web.edit('probe', id, 'two');
  await expect.poll(posted).toEqual(['bridge:Zoë 日本> two', 'alice> end']);
  await web.remove('probe', id);
  await expect.poll(posted).toEqual(['alice> end']);
});

test.each([
  [false, { jwt_secret: 'wrong-secret' }, "rejects jwt_secret; it must be the server's JWT_SECRET"],
  [true, { api_key: 'wrong-secret' }, "rejects api_key; check the tenant's key"],
  [true, { api_key: undefined, jwt_secret: 'wrong-secret' }, 'a server up to v0.1.6 needs api_key'],
])('names wrong credentials, and keeps them out of the log (%#)', async (tenants, settings, cause) => {
  const { relay } = await bridge(await startChatApi({ tenants }), settings, { ready: false });
  await expect.poll(relay.log).toContain(cause);
  expect(relay.log()).not.toContain('wrong-secret');
});

test('holds messages while its token has expired', async () => {
  const token = tokenFor({ sub: 'roomspan', exp: Date.now() / 1000 + 600 });
  const { server, relay, web, posted } = await bridged({ jwt_secret: undefined, token });
  server.state.clockAheadS = 1000;
  await web.post('probe', 'held');
  await expect.poll(relay.log).toContain('rejects token; it may have expired');
  server.state.clockAheadS = 0;
  await expect.poll(posted).toEqual(['roomspan> web: held']);
  expect(relay.log()).not.toContain(token);
});

test('takes one kind of credentials, and the user from a token', () => {
  const read = (settings: object) => Settings.safeParse({ api_url: 'http://127.0.0.1', ...settings });
  const token = tokenFor({ sub: 'a' });
  const wrong = [
    {},
    { token, api_key: 'k' },
    { token: 'x.y.z' },
    { token, user_id: 'b' },
    { token, sender_prefix: 'p' },
  ];
  expect(wrong.filter((settings) => read(settings).success)).toEqual([]);
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (sub) => {
      expect(selfIdOf(read({ token: tokenFor({ sub }) }).data)).toBe(sub);
    }),
  );
});

test('waits as long as Retry-After says', async () => {
  const { server, api } = await bridged();
  server.faults.add({ on: /^GET \/rooms /, answer: { status: 429, headers: { 'retry-after': '60' } } });
  const { status, headers } = await api.request('guild.list', {});
  expect([status, headers.get('retry-after')]).toEqual([429, '60']);
  server.faults.add({ on: SEND, answer: { status: 429, headers: { 'retry-after': '1' } } });
  await api.post(server.room, 'late');
  expect([server.faults.seen(SEND).length, server.messages.length]).toEqual([2, 1]);
});

test('restores the order of frames that are dropped, swapped or pushed again, and acknowledges', async () => {
  const { server, crossed } = await bridged();
  const [one, , three, four] = ['1', '2', '3', '4'].map((text) => server.store(server.room, 'alice', text));
  for (const message of [one, four, three, one]) server.push(message);
  server.say('5');
  await crossed('1', '2', '3', '4', '5');
  await expect
    .poll(() => server.frames.map(({ type, data }) => `${type} ${data.seq}`))
    .toEqual(['ack 1', 'ack 4', 'ack 5']);
});

test('finds a dropped frame that no other follows', async () => {
  const { server, crossed } = await bridged({ poll_every: '100ms' });
  server.store(server.room, 'alice', 'unheard');
  await crossed('unheard');
});

test('leaves out what came before the bridge, also when it is pushed late', async () => {
  const server = await startChatApi();
  const old = server.store(server.room, 'alice', 'old');
  const { crossed } = await bridge(server);
  server.push(old);
  server.say('new');
  await crossed('new');
});

test('catches up and lists over several pages, past deleted ones, with a seq beyond 2^53', async () => {
  const server = await startChatApi({ lastSeq: 2n ** 53n });
  const filler = Array.from({ length: 100 }, () => server.say('old'));
  const { relay, api, crossed } = await bridge(server);
  await relay.stop();
  const ids = Array.from({ length: 331 }, (_, n) => server.say(String(n)));
  for (const id of ids.slice(2, -2)) server.remove(id);
  await relay.start();
  await crossed('0', '1', '329', '330');
  await expect.poll(() => server.frames.at(-1)?.text).toContain(`"seq":${2n ** 53n + 431n}}`);
  const page = await api.call('message.list', {
    channel_id: server.room,
    next: filler[0],
    direction: 'after',
    limit: 100,
  });
  expect([page.data.length, page.next]).toEqual([100, ids[0]]);
});

test('does not take a 404 for a room that it knows as the end of its history', async () => {
  const { server, crossed } = await bridged();
  server.faults.add({ on: /^GET \/rooms\/[^/]+ /, answer: { status: 404 } });
  server.store(server.room, 'alice', 'unheard');
  server.say('heard');
  await crossed('unheard', 'heard');
});

test("brings in a built-in bot's reply under its name and stored id, in any room", async () => {
  const { server, relay, web, crossed } = await bridged();
  const stream = await listen(relay.url);
  const id = server.botReply('Oracle', 'streamed');
  await crossed('streamed');
  expect((await web.list('probe'))[0].content).toContain('name="Oracle"');
  server.remove(id);
  await crossed();
  const direct = server.addRoom('dm', ['roomspan', 'alice']).room_id;
  const other = server.botReply('Oracle', 'private', direct);
  expect(await stream.next('message-created', ({ channel }) => channel.id === direct)).toMatchObject({
    channel: { type: 1 },
    message: { id: other },
    user: { is_bot: true },
  });
});

test('skips malformed frames', async () => {
  const { server, relay, crossed } = await bridged();
  const partial = JSON.stringify({ type: 'message', room_id: server.room, seq: 'x' });
  for (const socket of server.clients) for (const text of ['{', 'null', partial, '{"type":"new"}']) socket.send(text);
  server.say('fine');
  await crossed('fine');
  expect(relay.log().match(/could not be read/g)).toHaveLength(3);
});

test('refuses a room that does not exist, where the server would answer 500', async () => {
  const { server, api } = await bridged();
  expect((await api.request('message.create', { channel_id: randomUUID(), content: 'x' })).status).toBe(404);
  expect(server.faults.seen(SEND)).toEqual([]);
});

test('adds itself to a group, or says that an older server cannot', async () => {
  const [newer, older] = [await startChatApi(), await startChatApi({ tenants: true })];
  for (const server of [newer, older]) server.members.set(server.room, ['alice']);
  const { crossed } = await bridge(newer);
  newer.say('welcome');
  await crossed('welcome');
  const { relay } = await bridge(older, {}, { ready: false });
  await expect.poll(relay.log).toContain('roomspan is not in this room');
});

test("names the limit on a user's connections", async () => {
  const server = await startChatApi();
  const headers = { authorization: `Bearer ${tokenFor({ sub: 'roomspan' })}` };
  for (let n = 0; n < 5; n++) {
    const socket = new WebSocket(`${server.url.replace('http', 'ws')}/ws`, { headers }).on('error', () => {});
    onTestFinished(() => socket.terminate());
  }
  await eventually(() => server.clients.size === 5);
  const { relay } = await bridge(server, {}, { ready: false });
  await expect.poll(relay.log).toContain('give Roomspan a user of its own');
});

test('types, and passes on typing from one room to the next', async () => {
  const server = await startChatApi();
  const other = server.addRoom('group', ['roomspan', 'bob']).room_id;
  const relay = await startRelay({
    accounts: { app: server.account },
    bridges: { main: [`app/${server.room}`, `app/${other}`] },
  });
  const typedIn = () => server.frames.filter(({ type }) => type === 'typing.start').map(({ data }) => data.room_id);
  server.broadcast(server.room, { type: 'typing', user_id: 'alice', action: 'start' });
  await expect.poll(typedIn).toEqual([other]);
  await relay.as(CHATAPI).call('typing.create', { channel_id: server.room });
  await expect.poll(typedIn).toContain(server.room);
});

test('serves rooms as guilds, with their members, and opens direct ones', async () => {
  const { server, relay, api } = await bridged();
  const [guild_id, channel_id] = [server.room, server.room];
  const direct = await api.call('user.channel.create', { user_id: 'alice' });
  expect(direct.type).toBe(1);
  expect(await api.call('user.channel.create', { user_id: 'alice' })).toEqual(direct);
  await api.call('channel.update', { channel_id, data: { name: 'Renamed' } });
  const guild = { id: guild_id, name: 'Renamed' };
  expect(await api.call('guild.get', { guild_id })).toEqual(guild);
  expect((await api.call('guild.list', {})).data).toEqual([guild]);
  expect((await api.call('channel.list', { guild_id })).data).toEqual([{ ...guild, type: 0 }]);
  expect((await api.call('guild.member.list', { guild_id })).data.map(({ user }) => user.id)).toEqual([
    'alice',
    'roomspan',
  ]);
  expect((await api.call('guild.member.get', { guild_id, user_id: 'alice' })).user.name).toBe('alice');
  expect((await api.call('guild.member.role.list', { guild_id, user_id: 'alice' })).data).toMatchObject([
    { id: 'member' },
  ]);
  expect((await api.request('guild.member.get', { guild_id, user_id: 'bob' })).status).toBe(404);
  expect((await api.request('guild.member.list', { guild_id: randomUUID() })).status).toBe(404);
  expect((await api.request('guild.get', { guild_id: direct.id })).status).toBe(404);

  const added = await fetch(`${relay.url}/v1/internal/rooms/${guild_id}/members`, {
    method: 'POST',
    headers: { ...api.loginHeaders, 'content-type': 'application/json' },
    body: '{"user_id":"bob"}',
  });
  expect([added.status, server.members.get(guild_id)]).toEqual([204, ['alice', 'roomspan', 'bob']]);
});
