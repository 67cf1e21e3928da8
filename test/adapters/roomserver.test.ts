import { expect, test } from 'vitest';
import {
  BOT,
  LARGE_ROOM,
  PASSWORD,
  READ_MESSAGES,
  ROOM,
  ROOMSERVER,
  SEND_MESSAGE,
  startRoomServer,
} from '../stand-ins/roomserver.js';
import { bridgeToLobby } from '../support/lobby.js';

const HOUR_MS = 3_600_000;

async function bridged({ account = {}, choices = {}, room = ROOM, ready = true } = {}) {
  const server = await startRoomServer();
  Object.assign(server.choices, choices);
  server.post('old', { date: server.dateAt(Date.now() - HOUR_MS) });
  const bridge = await bridgeToLobby('rooms', { ...server.account, ...account }, room, ready);
  return { ...server, ...bridge, api: bridge.relay.as(ROOMSERVER) };
}

test.each<[string, object, object]>([
  ['arguments in the query', { getArguments: 'query' }, { get_arguments: 'query' }],
  ['an inclusive date, newest first', { isInclusive: true, isNewestFirst: true }, {}],
  ['a clock behind UTC, and no user id at login', { clockMs: -8 * HOUR_MS, tellsUserId: false }, {}],
  ['no message ids', { show: ({ user, text, date }: any) => ({ login: user.login, text, date }) }, {}],
  [
    'only user ids',
    { tellsUserId: false, show: ({ id, user, text, date }: any) => ({ id, user_id: user.id, text, date }) },
    { user_id: BOT.id },
  ],
  [
    'other field names',
    {
      postFields: ['room', 'body'],
      show: ({ id, user, text, date }: any) => ({ n: id, by: user, body: text, at: date }),
    },
    {
      fields: {
        post_room: 'room',
        post_text: 'body',
        id: 'n',
        user_id: 'by.id',
        login: 'by.login',
        text: 'body',
        date: 'at',
      },
    },
  ],
])('talks with a server that has %s', async (_, choices, account) => {
  const { post, send, texts, inLobby, faults } = await bridged({ choices, account });
  post('same');
  await expect.poll(inLobby).toEqual(['same']);
  post('same');
  post('third');
  await expect.poll(inLobby).toEqual(['same', 'same', 'third']);
  await send('ours');
  faults.add({ on: SEND_MESSAGE, reset: true, afterActing: true });
  await send('ours');
  post('end');
  await expect.poll(inLobby).toEqual(['same', 'same', 'third', 'ours', 'ours', 'end']);
  expect(texts().slice(4)).toEqual(['Remote Person: ours', 'Remote Person: ours', 'end']);
});

test('a send that never arrived is not taken for an earlier one with its text', async () => {
  const { relay, post, dateAt, send, texts, faults } = await bridged();
  await relay.stop();
  post('Remote Person: again', { user: BOT, date: dateAt(Date.now() - 60_000) });
  post('between', { date: dateAt(Date.now() - 30_000) });
  await relay.start();
  faults.add({ on: SEND_MESSAGE, reset: true });
  await send('again');
  expect(texts()).toEqual(['old', 'Remote Person: again', 'between', 'Remote Person: again']);
});

test('a send that cannot be read back at once is not repeated', async () => {
  const { send, texts, faults } = await bridged({ account: { poll_every: '1h' } });
  faults.add({ on: READ_MESSAGES, answer: { status: 503 } });
  await send('once');
  expect(texts()).toEqual(['old', 'Remote Person: once']);
});

test('catches up over several pages', async () => {
  const { relay, post, dateAt, inLobby } = await bridged({ choices: { pageSize: 4 } });
  await relay.stop();
  const missed = Array.from({ length: 15 }, (_, n) => `${n}`);
  for (const text of missed) post(text, { date: dateAt(Date.now() - 60_000 + Number(text) * 2000) });
  await relay.start();
  await expect.poll(inLobby).toEqual(missed);
});

test.each([false, true])('gets past a second that fills a page (inclusive: %s)', async (isInclusive) => {
  const { relay, post, dateAt, inLobby } = await bridged({ choices: { pageSize: 10, isInclusive } });
  await relay.stop();
  const date = dateAt(Date.now() - 60_000);
  for (const text of '0123456789') post(text, { date });
  post('later');
  await relay.start();
  await expect.poll(inLobby).toEqual([...'0123456789', 'later']);
});

test('logs in again when the token has expired, and out when it stops', async () => {
  const { relay, tokens, send, post, texts, inLobby } = await bridged({ account: { poll_every: '1h' } });
  const [first] = tokens;
  tokens.clear();
  post('theirs');
  await send('ours');
  expect(texts()).toEqual(['old', 'theirs', 'Remote Person: ours']);
  await expect.poll(inLobby).toEqual(['ours', 'theirs']);
  await relay.stop();
  expect(tokens.size).toBe(0);
  expect(relay.log()).not.toContain(first);
});

test('a refusal is a dead letter, and no reason to log in again', async () => {
  const { relay, send, texts, faults } = await bridged({ choices: { longestText: 20 } });
  await send('far too long for it', 'ok');
  expect(texts()).toEqual(['old', 'Remote Person: ok']);
  expect(relay.deadLetters()).toEqual([expect.stringContaining('code -4: Bad text')]);
  expect(faults.seen(/\/auth/)).toHaveLength(1);
});

test('a 429 is waited out, also if it has a code', async () => {
  const { send, texts, faults } = await bridged();
  faults.add({ on: SEND_MESSAGE, answer: { status: 429, body: { code: -9 }, headers: { 'retry-after': '1' } } });
  await send('later');
  expect(texts()).toEqual(['old', 'Remote Person: later']);
});

test.each<[string, object]>([
  ['check login, password and api_url', { account: { password: `${PASSWORD}!` } }],
  ['try "get_arguments: query"', { choices: { getArguments: 'query' } }],
  ['its admin has added the user', { room: '13' }],
  ['nothing usable in "body"; check fields.text', { account: { fields: { text: 'body' } } }],
  ['set user_id or fields.login', { choices: { tellsUserId: false }, account: { fields: { login: 'none' } } }],
])('says: %s', async (cure, setup) => {
  const { relay, logged } = await bridged({ ...setup, ready: false });
  await logged(cure);
  expect(relay.log()).not.toContain(PASSWORD);
});

test('a malformed message is skipped with one warning', async () => {
  const { relay, post, inLobby } = await bridged();
  post('bad', { date: '2999-13-45 00:00:00' });
  post('good');
  await expect.poll(inLobby).toEqual(['good']);
  expect(relay.log().match(/check fields.date/g)).toHaveLength(1);
});

test('ids past 2^53 keep their digits, and dates follow utc_offset', async () => {
  const { api, post, send, messages } = await bridged({ room: LARGE_ROOM, account: { utc_offset: '+05:00' } });
  post('a', { room: LARGE_ROOM, id: '9007199254740995', date: '2013-11-02 11:33:55' });
  await send('b');
  expect(messages.at(-1).room).toBe(LARGE_ROOM);
  expect(await api.call('message.get', { channel_id: LARGE_ROOM, message_id: '9007199254740995' })).toMatchObject({
    created_at: Date.parse('2013-11-02T06:33:55Z'),
    user: { id: '7001', name: 'aziza' },
  });
});

test('a room is a guild and its only channel', async () => {
  const { api } = await bridged();
  const guild = { id: ROOM, name: 'Family' };
  expect((await api.call('guild.list', {})).data).toEqual([guild, { id: LARGE_ROOM, name: 'Large' }]);
  expect(await api.call('guild.get', { guild_id: ROOM })).toEqual(guild);
  expect((await api.call('channel.list', { guild_id: ROOM })).data).toEqual([{ ...guild, type: 0 }]);
  for (const channel_id of ['13', '12,"x":1'])
    expect((await api.request('channel.get', { channel_id })).status).toBe(404);
});
