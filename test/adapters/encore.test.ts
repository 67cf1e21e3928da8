import { expect, test, vi } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { AUTHOR } from '../contract/bridged.js';
import {
  BOT,
  CHANNEL,
  ENCORE,
  FOREIGN_CHANNEL,
  HUB,
  PERSON,
  SEND_MESSAGE,
  startEncore,
  tokenFor,
} from '../stand-ins/encore.js';
import { bridgeToLobby } from '../support/lobby.js';
import { install } from '../support/relay.js';

async function bridged({ account = {}, room = CHANNEL, ready = true, limit = {} } = {}) {
  const encore = await startEncore();
  Object.assign(encore.limit, limit);
  const bridge = await bridgeToLobby('encore', { ...encore.account, ...account }, room, ready);
  return { ...encore, ...bridge, api: bridge.relay.as(ENCORE) };
}

test.each([false, true])('ids past 2^53 keep their digits (the server sends integers: %s)', async (ignoresIdType) => {
  const { api, messages } = await bridged({ limit: { ignoresIdType } });
  const [posted] = await api.call('message.create', { channel_id: CHANNEL, content: 'a' });
  expect(posted).toMatchObject({ id: messages[0].id, user: { id: BOT } });
  expect(posted.created_at).toBe(Number(BigInt(posted.id) / 16384n));
});

test.each([
  [tokenFor(PERSON), 'does not accept the token'],
  ['not-a-jwt', 'token is not a JWT'],
])('a wrong token is named, and not logged', async (token, cause) => {
  const { relay, logged } = await bridged({ account: { token }, ready: false });
  await logged(cause);
  expect(relay.log()).not.toContain(token);
});

test('messages wait while the token is revoked, and stopping does not revoke it', async () => {
  const { relay, account, tokens, texts, logged } = await bridged();
  tokens.clear();
  await relay.web.post('lobby', `${AUTHOR}kept`);
  await logged('expired or been revoked');
  tokens.add(account.token);
  await expect.poll(texts).toEqual(['Remote Person: kept']);
  await relay.stop();
  expect(tokens.size).toBe(1);
});

test.each([
  [30 * 86_400, []],
  [3600, [expect.stringMatching(/the token expires at .*sign in/)]],
  [-1, [expect.stringContaining('the token expired at')]],
])('the config warns of a token that lasts %i more seconds', async (seconds, warnings) => {
  const { account } = await startEncore();
  const { file } = await install({ accounts: { encore: { ...account, token: tokenFor(BOT, seconds) } } });
  const [{ configured }] = (await loadConfig(file)).accounts;
  expect(configured.warnings?.({})).toEqual(warnings);
});

test('a running relay warns once when the end of its token comes near', async ({ onTestFinished }) => {
  const { relay, send } = await bridged();
  const { now } = Date;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + 28 * 86_400_000);
  onTestFinished(() => clock.mockRestore());
  await send('a', 'b');
  expect(relay.log().match(/the token expires at/g)).toHaveLength(1);
});

test.each([-3_600_000, 3_600_000])("waits for the reset, by a server's clock that is %i ms off", async (clockMs) => {
  const { send, texts, limit } = await bridged({ limit: { count: 2, clockMs } });
  await send('1', '2', '3');
  expect([texts().length, limit.refused]).toEqual([3, 0]);
});

test('a 429 is waited out', async () => {
  const { send, texts, faults } = await bridged();
  faults.add({ on: SEND_MESSAGE, answer: { status: 429 } });
  await send('1', '2');
  expect(texts()).toEqual(['Remote Person: 1', 'Remote Person: 2']);
});

test.each([{ reset: true }, { answer: { status: 200, body: { id: 'none' } } }])(
  'a send whose answer is lost or unreadable arrives twice',
  async (fault) => {
    const { send, texts, faults } = await bridged();
    faults.add({ on: SEND_MESSAGE, afterActing: true, ...fault });
    await send('a');
    expect(texts()).toEqual(['Remote Person: a', 'Remote Person: a']);
  },
);

test("another hub's channel is explained", async () => {
  const { logged } = await bridged({ room: FOREIGN_CHANNEL, ready: false });
  expect(await logged('a member of its hub')).toBe(true);
});

test('reads messages, users, the hub and its members', async () => {
  const { api, post } = await bridged();
  const user = { id: PERSON, name: 'encore_user', avatar: 'https://example.org/person.png' };
  const { id } = post(PERSON, '<b>hi</b>');
  const inHub = { guild_id: HUB };
  expect(await api.call('message.get', { channel_id: CHANNEL, message_id: id })).toMatchObject({
    user,
    content: '&lt;b&gt;hi&lt;/b&gt;',
  });
  expect(await api.call('user.get', { user_id: PERSON })).toEqual(user);
  expect(await api.call('guild.get', inHub)).toEqual({ id: HUB, name: 'hub', avatar: 'https://example.org/hub.png' });
  expect(await api.call('guild.member.get', { ...inHub, user_id: PERSON })).toEqual({ user });
  expect((await api.call('guild.member.list', inHub)).data).toMatchObject([{ user: { id: BOT } }, { user }]);
  expect((await api.request('guild.member.get', { ...inHub, user_id: '1' })).status).toBe(404);
  for (const message_id of ['1', '..', '../../x'])
    expect((await api.request('message.get', { channel_id: CHANNEL, message_id })).status).toBe(404);
});

test('makes, renames and deletes a channel', async () => {
  const { api, hub } = await bridged();
  const names = async () => (await api.call('channel.list', { guild_id: HUB })).data.map(({ name }: any) => name);
  const { id: channel_id } = await api.call('channel.create', { guild_id: HUB, data: { name: 'new' } });
  await api.call('channel.update', { channel_id, data: { name: 'newer' } });
  expect(await api.call('channel.get', { channel_id })).toEqual({ id: channel_id, type: 0, name: 'newer' });
  expect(await names()).toEqual(['general', 'newer']);
  await api.call('channel.delete', { channel_id });
  expect(await names()).toEqual(['general']);
  for (const data of [{ name: 'two words' }, { name: 'a', type: 2 }, {}])
    expect((await api.request('channel.create', { guild_id: HUB, data })).status).toBe(400);
  hub.owner = hub.members[1].user;
  expect((await api.request('channel.delete', { channel_id: CHANNEL })).status).toBe(403);
});
