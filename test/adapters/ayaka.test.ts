import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toAyakaText } from '../../adapters/ayaka/outbound.js';
import { AUTHOR } from '../contract/bridged.js';
import {
  AYAKA,
  BOT,
  CATEGORY,
  CHANNEL,
  GUILD,
  memberOf,
  PERMISSIONS,
  PERSON,
  ROLE,
  SEND_MESSAGE,
  SESSION_ID,
  startAyaka,
} from '../stand-ins/ayaka.js';
import { eventually } from '../support/basics.js';
import { listen } from '../support/events.js';
import { bridgeToLobby } from '../support/lobby.js';

async function bridged({ account = {}, server = {}, ready = true } = {}) {
  const ayaka = await startAyaka();
  Object.assign(ayaka.server, server);
  const bridge = await bridgeToLobby('ayaka', { ...ayaka.account, rate_limit: 'off', ...account }, CHANNEL, ready);
  const api = bridge.relay.as(AYAKA);
  // The guilds follow READY.
  if (ready) await eventually(async () => (await api.call('guild.list', {})).data.length);
  return { ...ayaka, ...bridge, api };
}

test('reads zlib frames, large ones too, and starts a new stream with each connection', async () => {
  const { relay, post, drop, connections, inLobby } = await bridged({ account: { encoding: 'zlib' } });
  const large = randomBytes(1900).toString('hex');
  for (const text of ['één', large, 'één']) post(text);
  await expect.poll(inLobby).toEqual(['één', large, 'één']);
  const [first] = connections.keys();
  drop();
  await eventually(() => !connections.has(first) && connections.size === 1).then(relay.ready);
  post('back');
  await expect.poll(inLobby).toEqual(['één', large, 'één', 'back']);
});

test('takes events before READY, and sends only after it', async () => {
  let release = () => {};
  const beforeReady = new Promise<void>((resolve) => {
    release = resolve;
  });
  const { relay, connections, post, texts, inLobby } = await bridged({ server: { beforeReady }, ready: false });
  await eventually(() => connections.size);
  await relay.web.post('lobby', `${AUTHOR}waits`);
  post('early');
  await expect.poll(inLobby).toEqual(['waits', 'early']);
  expect(texts()).toEqual(['early']);
  release();
  await expect.poll(texts).toEqual(['early', 'Remote Person: waits']);
});

test.each([{ sessionId: 'other' }, { gatewaySessionId: 'other' }])(
  'a token that is refused is named: %o',
  async (server) => {
    const { relay, logged } = await bridged({ server, ready: false });
    await logged('does not accept the token');
    expect(relay.log()).not.toContain(SESSION_ID);
  },
);

test('messages wait while the session is not valid, and a 401 in the body of a 200 counts', async () => {
  const { relay, api, server, texts, logged } = await bridged();
  server.sessionId = 'other';
  expect((await api.request('guild.member.list', { guild_id: GUILD })).status).toBe(503);
  await logged('does not accept the token');
  await relay.web.post('lobby', `${AUTHOR}kept`);
  server.sessionId = SESSION_ID;
  await expect.poll(texts).toEqual(['Remote Person: kept']);
});

test('a 404 in the body of a 200 points to api_url', async () => {
  const { account } = await startAyaka();
  const { logged } = await bridged({ account: { api_url: `${account.api_url}/v3` }, ready: false });
  expect(await logged('404: Not Found; check api_url')).toBe(true);
});

test('keeps to the rate headers, whose "Reset-After" is a time', async () => {
  const { send, texts, server } = await bridged({ server: { perSecond: 3 } });
  await send('1', '2', '3', '4');
  expect([texts().length, server.tooMany]).toEqual([4, 0]);
});

test('a 429 or a 500 in the body of a 200 is not taken for success', async () => {
  const { send, texts, faults } = await bridged();
  const retry_after = Math.ceil(Date.now() / 1000);
  for (const body of [{ message: '429: Too Many Requests', retry_after }, { message: '500: Internal Server Error' }])
    faults.add({ on: SEND_MESSAGE, answer: { status: 200, body } });
  await send('a');
  expect([texts(), faults.seen(SEND_MESSAGE).length]).toEqual([['Remote Person: a'], 3]);
});

test('a lost answer is settled by the echo, and without one the message arrives twice', async () => {
  const { send, texts, faults, connections } = await bridged();
  const loseAnswer = () => faults.add({ on: SEND_MESSAGE, reset: true, afterActing: true });
  await send('same');
  loseAnswer();
  await send('same');
  expect(texts()).toHaveLength(2);
  connections.clear();
  loseAnswer();
  await send('same');
  expect(texts()).toHaveLength(4);
});

test('malformed frames are skipped, and integer ids past 2^53 keep their digits', async () => {
  const { relay, clients, inLobby } = await bridged();
  const stream = await listen(relay.url);
  const author = `{"user":{"_id":${PERSON},"username":"a"}}`;
  const message = `{"_id":9007199254740993,"channel_id":${CHANNEL},"author":${author},"content":"good","created_at":"2022-03-10T12:00:00+00:00"}`;
  const frames = ['{', '[]', Buffer.from([0xff]), '{"t":"MESSAGE_CREATE","d":null}', '{"t":"NEW"}'];
  for (const frame of [...frames, `{"t":"MESSAGE_CREATE","d":${message}}`]) [...clients][0].send(frame);
  await expect.poll(inLobby).toEqual(['good']);
  expect(await stream.next('message-created')).toMatchObject({
    message: { id: '9007199254740993' },
    user: { id: PERSON },
  });
  expect(relay.log().match(/could not be read/g)).toHaveLength(4);
});

test('mentions get their names on the way in, and only meant ones notify on the way out', async () => {
  const { api, post, send, inLobby, notified, members } = await bridged();
  members.push(memberOf('42', 'quiet'));
  post(`<@42> in <#${CHANNEL}>`);
  await expect.poll(inLobby).toEqual(['@quiet in #general']);
  notified.length = 0;
  await send(`&lt;@42&gt; &lt;1&gt; <at id="99"/>`, `<at id="${PERSON}"/>`);
  await api.post(CHANNEL, '<at id="42"/>');
  expect(notified).toEqual([`<@${PERSON}>`, '<@42>']);
});

test('no text becomes a mention, and none is changed but by an invisible character', () => {
  const text = fc.string({ unit: fc.constantFrom('<', '@', '&', '#', '1', '>', '\0', 'a') });
  fc.assert(
    fc.property(text, text, (first, second) => {
      const written = toAyakaText([first, second]);
      expect(written).not.toMatch(/<@*&*[0-9]+>|<#[0-9]+>/);
      expect(written.replaceAll('\u200b', '')).toBe((first + second).replaceAll('\0', ''));
    }),
  );
});

test('deleting its own copy without the permission names it', async () => {
  const { relay, role, texts } = await bridged();
  role.permissions &= ~PERMISSIONS.manageMessages;
  const id = await relay.web.post('lobby', `${AUTHOR}stays`);
  await expect.poll(texts).toHaveLength(1);
  await relay.web.remove('lobby', id);
  await expect.poll(relay.deadLetters).toEqual([expect.stringContaining('needs manage_messages')]);
});

test('reads guilds, channels, members, roles, friends and messages, without what the server leaks', async () => {
  const { api, post } = await bridged();
  const [inGuild, guild, role] = [{ guild_id: GUILD }, { id: GUILD, name: 'Guild' }, { id: ROLE, name: 'bridge' }];
  const member = {
    user: { id: PERSON, name: 'ayaka_user', is_bot: false },
    nick: 'Ayaka User',
    joined_at: Date.parse('2022-03-10T12:00:00.123Z'),
    roles: [],
  };
  expect(await api.call('guild.get', inGuild)).toEqual(guild);
  expect((await api.call('guild.list', {})).data).toEqual([guild]);
  expect((await api.call('channel.list', inGuild)).data).toEqual([
    { id: CATEGORY, name: 'General', type: 2 },
    { id: CHANNEL, name: 'general', type: 0, parent_id: CATEGORY },
  ]);
  expect(await api.call('guild.member.get', { ...inGuild, user_id: PERSON })).toEqual(member);
  expect((await api.call('guild.member.list', inGuild)).data).toEqual([expect.anything(), member]);
  expect((await api.call('guild.role.list', inGuild)).data).toEqual([role]);
  expect((await api.call('guild.member.role.list', { ...inGuild, user_id: BOT })).data).toEqual([role]);
  expect((await api.call('friend.list', {})).data).toEqual([{ user: { id: PERSON, name: 'Ayaka User' } }]);
  expect(await api.call('message.get', { channel_id: CHANNEL, message_id: post('hi')._id })).toMatchObject({
    content: 'hi',
  });
  for (const [method, params] of [
    ['guild.get', { guild_id: '1' }],
    ['channel.get', { channel_id: '1' }],
    ['guild.member.get', { ...inGuild, user_id: '1' }],
    ['message.get', { channel_id: CHANNEL, message_id: '..' }],
  ] as const)
    expect((await api.request(method, params)).status).toBe(404);
});

test('makes a channel, although the server reports a fault after it', async () => {
  const { relay, api, channels, role } = await bridged();
  const stream = await listen(relay.url);
  const params = { guild_id: GUILD, data: { name: 'General', parent_id: CATEGORY } };
  const channel = await api.call('channel.create', params);
  expect(channel).toEqual({ id: channels[2]._id, name: 'general', type: 0, parent_id: CATEGORY });
  expect((await stream.next('channel-added')).channel).toEqual(channel);
  expect(await api.call('channel.get', { channel_id: channel.id })).toEqual(channel);
  role.permissions = 0;
  expect((await api.request('channel.create', params)).status).toBe(403);
});

test("raises its guilds' events, also those that name no guild", async () => {
  const { relay, dispatch, guild, server } = await bridged();
  const stream = await listen(relay.url);
  dispatch('CHANNEL_CREATE', { _id: '2', name: 'foreign', type: 2, guild_id: '1' });
  dispatch('MEMBER_JOIN', { guild_id: GUILD, member: memberOf('42', 'new') });
  expect((await stream.next('guild-member-added')).user.name).toBe('new');
  guild.name = 'Renamed';
  dispatch('GUILD_UPDATE', { name: 'Renamed' });
  expect((await stream.next('guild-updated')).guild).toEqual({ id: GUILD, name: 'Renamed' });
  server.hasGuild = false;
  dispatch('GUILD_DELETE', null);
  expect((await stream.next('guild-removed')).guild.id).toBe(GUILD);
  dispatch('GUILD_CREATE', { ...guild, _id: '3' });
  expect((await stream.next('guild-added')).guild.id).toBe('3');
  expect(JSON.stringify(stream.events)).not.toMatch(/foreign|hash-of/);
});
