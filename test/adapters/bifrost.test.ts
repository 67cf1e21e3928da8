import fc from 'fast-check';
import { expect, test } from 'vitest';
import { unescaped } from '../../adapters/bifrost/inbound.js';
import { toBody } from '../../adapters/bifrost/outbound.js';
import { toPlainText } from '../../src/markup/plain.js';
import { startBifrost } from '../stand-ins/bifrost.js';
import { eventually, PIXEL } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

const AUTHOR = '<author id="7" name="Remote"/>';

async function bridged(settings = {}, { ready = true, room = '' } = {}) {
  const bifrost = await startBifrost();
  const channel_id = bifrost.channel.channel_id;
  const relay = await startRelay(
    {
      accounts: { bifrost: { ...bifrost.account, poll_every: '1h', ...settings }, web: localAccount('probe') },
      bridges: { main: [`bifrost/${room || channel_id}`, 'web/probe'] },
    },
    { ready },
  );
  const post = (content: string) => relay.web.post('probe', content).then(relay.drained);
  const api = relay.as({ platform: 'bifrost', userId: bifrost.bot.user_id });
  return { bifrost, relay, api, post, channel_id, texts: () => relay.web.texts('probe') };
}

test('names a wrong user id and a wrong channel', async () => {
  const user = await bridged({ user_id: '1000000000000000000' }, { ready: false });
  await expect.poll(user.relay.log).toContain('has no such user; check user_id');
  const room = await bridged({}, { room: '1000000000000000000' });
  await room.relay.web.post('probe', 'waits');
  expect(room.relay.log()).toContain('no guild has such a channel');
  expect([room.bifrost.messages, room.relay.waiting()]).toEqual([[], 1]);
});

test('lets no markup into the page, by a message or by a name', async () => {
  const { bifrost, post } = await bridged();
  await post('<author id="7" name="&lt;i&gt;"/>&lt;img src=x&gt; &amp;\nhttps://example.org/?a=1&amp;b=&lt;p&gt;\nend');
  expect(bifrost.messages[0].body).toBe('&lt;img src=x&gt; &amp; <br> https://example.org/?a=1&b=&lt;p&gt; <br> end');
  expect(bifrost.users.at(-1).name).toBe('&lt;i&gt;');
});

test('writes any text without a tag, and reads it back', () => {
  const pieces = fc.constantFrom('<', '>', '&', 'lt;', 'amp;', '<br>', ' ', '\n', 'https://', 'a', '😄');
  const isKept = (parts: string[]) => {
    const content = [parts.join('')];
    expect(toBody(content).replaceAll(' <br> ', '')).not.toMatch(/[<>]/);
    expect(unescaped(toBody(content))).toBe(toPlainText(content));
  };
  fc.assert(fc.property(fc.array(pieces, { maxLength: 20 }), isKept));
});

test('takes what people type as it is, with their avatar and their latest name', async () => {
  const { bifrost, relay } = await bridged();
  const seen = visitor(relay.url, 'probe').messages;
  bifrost.say('Vec<String> &amp;');
  const [first] = await eventually(async () => (await seen()).length > 0 && seen());
  expect(first).toMatchObject({ name: 'Bifrost User', content: ['Vec<String> &amp;'] });
  expect(Buffer.from(await (await fetch(relay.url + first.avatar)).arrayBuffer())).toEqual(PIXEL);
  bifrost.person.name = 'Renamed';
  bifrost.io.emit('update user');
  bifrost.say('again');
  await expect.poll(async () => (await seen())[1]?.name).toBe('Renamed');
});

test('keeps one ghost for a person, through a lost answer, a new look and a restart', async () => {
  const { bifrost, relay, post, texts } = await bridged();
  bifrost.faults.add({ on: /^POST \/api\/v1\/users/, reset: true, afterActing: true });
  await post(`${AUTHOR}one`);
  await relay.restart();
  await post(`<author id="7" name="Renamed" avatar="${await relay.web.upload(PIXEL)}"/>two`);
  const [ghost, ...more] = bifrost.users.slice(2);
  expect([ghost.name, bifrost.iconOf(ghost), more]).toEqual(['Renamed', PIXEL, []]);
  expect(bifrost.messages.map(({ author_id }) => author_id)).toEqual([ghost.user_id, ghost.user_id]);
  expect(await texts()).toEqual(['one', 'two']);
});

test('makes a deleted ghost again, and does without an avatar that cannot be had', async () => {
  const { bifrost, post, texts } = await bridged();
  await post(`${AUTHOR}one`);
  bifrost.users.pop();
  bifrost.io.emit('delete user');
  bifrost.say('heard');
  await expect.poll(texts).toContain('heard');
  await post(`<author id="7" name="Remote" avatar="${bifrost.url}/icons/none"/>two`);
  expect(bifrost.messages[2].author_id).toBe(bifrost.users[2].user_id);
  expect(String(bifrost.iconOf(bifrost.users[2]))).toBe('<svg/>');
});

test('without ghosts, puts the name in the text', async () => {
  const { bifrost, post } = await bridged({ ghosts: 'false' });
  await post(`${AUTHOR}hello`);
  expect(bifrost.messages).toMatchObject([{ author_id: bifrost.bot.user_id, body: 'Remote: hello' }]);
  expect(bifrost.users).toHaveLength(2);
});

test('finds a message that was not pushed, even behind one that was', async () => {
  const { bifrost, texts } = await bridged({ poll_every: '100ms' });
  bifrost.store('quiet');
  bifrost.say('pushed');
  await expect.poll(async () => (await texts()).sort()).toEqual(['pushed', 'quiet']);
  bifrost.store('last');
  await expect.poll(async () => (await texts()).slice(2)).toEqual(['last']);
});

test('catches up over several pages with inclusive bounds, and through a fault of the database', async () => {
  const { bifrost, relay } = await bridged();
  await relay.stop();
  const missed = Array.from({ length: 205 }, (_, n) => bifrost.say(String(n)).message_id);
  bifrost.faults.add({ on: /messages\?/, answer: { status: 500, body: [{ name: 'NoHostAvailableError' }] } });
  await relay.start();
  const stored = () => relay.query("SELECT platform_id FROM parts WHERE account = 'bifrost' ORDER BY message_id");
  await expect.poll(() => stored().map(({ platform_id }) => platform_id)).toEqual(missed);
});

test('skips malformed events', async () => {
  const { bifrost, relay, texts, channel_id } = await bridged();
  for (const payload of [null, 'text', { channel_id, message_id: 5, body: {} }]) bifrost.io.emit('message', payload);
  bifrost.say('fine');
  await expect.poll(texts).toEqual(['fine']);
  expect(relay.log()).toContain('unexpected shape');
});

test('gets one message by its exact id', async () => {
  const { bifrost, api, channel_id } = await bridged();
  const { message_id } = bifrost.say('one');
  expect(BigInt(message_id)).toBeGreaterThan(2n ** 53n);
  const message = await api.call('message.get', { channel_id, message_id });
  expect(message).toMatchObject({ id: message_id, content: 'one' });
  expect(new Date(message.created_at).getUTCFullYear()).toBeGreaterThan(2020);
  for (const unknown of [String(BigInt(message_id) + 1n), '5', '9000000000000000000', '../x']) {
    expect((await api.request('message.get', { channel_id, message_id: unknown })).status).toBe(404);
  }
});

test('describes guilds and users, without their addresses', async () => {
  const { bifrost, api } = await bridged();
  const [{ guild_id }, { user_id, icon_id }] = [bifrost.guild, bifrost.person];
  const user = { id: user_id, name: 'Bifrost User', avatar: `${bifrost.url}/api/v1/icons/${icon_id}` };
  expect((await api.call('guild.list', {})).data).toEqual([await api.call('guild.get', { guild_id })]);
  expect(await api.call('user.get', { user_id })).toEqual(user);
  expect(await api.call('guild.member.get', { guild_id, user_id })).toEqual({ user });
  expect((await api.call('guild.member.list', { guild_id })).data).toContainEqual({ user });
  expect((await api.request('guild.get', { guild_id: '1000000000000000000' })).status).toBe(404);
});

test('makes, uses, renames and deletes a channel, and tells of each', async () => {
  const { bifrost, relay, api } = await bridged();
  const [{ guild_id }, stream] = [bifrost.guild, await listen(relay.url)];
  const { id: channel_id } = await api.call('channel.create', { guild_id, data: { name: 'new' } });
  expect((await stream.next('channel-added')).channel.id).toBe(channel_id);
  expect(await api.post(channel_id, 'not bridged')).toBe(bifrost.messages[0].message_id);
  await api.call('channel.update', { channel_id, data: { name: 'newer' } });
  expect((await stream.next('channel-updated')).channel.name).toBe('newer');
  expect((await api.call('channel.list', { guild_id })).data.map(({ name }: any) => name)).toEqual([
    'general',
    'newer',
  ]);
  await api.call('channel.delete', { channel_id });
  expect((await stream.next('channel-removed')).channel.id).toBe(channel_id);
  expect((await api.request('channel.get', { channel_id })).status).toBe(404);
  expect((await api.request('channel.create', { guild_id, data: { name: 'Not Valid' } })).status).toBe(400);
  bifrost.guild.name = 'Renamed';
  bifrost.io.emit('update guild');
  expect((await stream.next('guild-updated')).guild.name).toBe('Renamed');
});
