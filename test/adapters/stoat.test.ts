import { expect, test } from 'vitest';
import { bytesAt } from '../contract/sides.js';
import { SEND_MESSAGE, STOAT, startStoat } from '../stand-ins/stoat/index.js';
import {
  BOT,
  CATEGORY,
  CHANNEL,
  EMOJI,
  member,
  NEWCOMER,
  PERSON,
  ROLE,
  SERVER,
  STOAT_TOKEN,
} from '../stand-ins/stoat/world.js';
import { eventually, PIXEL } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';

const AUTHOR = '<author id="7" name="Remote Person"/>';

async function bridged({
  account = {},
  ready = true,
  prepare = (_: Awaited<ReturnType<typeof startStoat>>) => {},
} = {}) {
  const stoat = await startStoat();
  stoat.limits.isOn = false;
  prepare(stoat);
  const relay = await startRelay(
    {
      accounts: { stoat: { ...stoat.account, rate_limit: 'off', ...account }, web: localAccount('lobby') },
      bridges: { main: [`stoat/${CHANNEL}`, 'web/lobby'] },
    },
    { ready },
  );
  const send = async (...texts: string[]) => {
    for (const text of texts) await relay.web.post('lobby', AUTHOR + text);
    await relay.drained();
    return stoat.world.contents();
  };
  return { ...stoat, relay, send, web: relay.web, api: relay.as(STOAT), inLobby: () => relay.web.texts('lobby') };
}

test('revolt is another name for it', async () => {
  const { api } = await bridged({ account: { adapter: 'revolt' } });
  expect(await api.call('login.get')).toMatchObject({ adapter: 'stoat', platform: 'stoat' });
});

test.each([
  [{ token: 'wrong-secret' }, 'rejects the bot token'],
  [{ api_url: undefined as string | undefined }, 'usually ends in /api'],
])('a wrong setting is named, and no token is shown', async (wrong, cause) => {
  const account: any = { ...wrong };
  const { relay } = await bridged({
    account,
    ready: false,
    prepare: ({ url }) => void ('api_url' in wrong && Object.assign(account, { api_url: url })),
  });
  await eventually(() => relay.log().includes(cause));
  expect(relay.log()).not.toMatch(new RegExp(`wrong-secret|${STOAT_TOKEN}`));
});

test.each([
  ['after it was posted', true],
  ['before it was posted', false],
])(
  'a connection that breaks %s posts the message once, also if the server forgets its nonces',
  async (_, afterActing) => {
    const { faults, nonces, world, send } = await bridged();
    // Without its echo, only history can tell.
    world.removeAllListeners('event');
    world.on('event', () => nonces.clear());
    faults.add({ on: SEND_MESSAGE, reset: true, afterActing });
    expect(await send('same', 'same')).toEqual(['same', 'same']);
  },
);

test('a nonce that was spent on no message is not taken for a delivery', async () => {
  const { faults, nonces, send } = await bridged();
  const { has } = nonces;
  nonces.has = (nonce) => !nonce.includes('.') || has.call(nonces, nonce);
  expect(await send('once')).toEqual(['once']);
  expect(faults.seen(SEND_MESSAGE)).toHaveLength(4);
});

test("the server's buckets are obeyed without a 429, and slow mode is told in seconds", async () => {
  const { limits, faults, send } = await bridged();
  Object.assign(limits, { isOn: true, windowMs: 1000 });
  const texts = Array.from({ length: 25 }, (_, n) => `m${n}`);
  expect([await send(...texts), limits.refusals]).toEqual([texts, 0]);
  faults.add({ on: SEND_MESSAGE, answer: { status: 429, body: { type: 'InSlowmode', retry_after: 1 } } });
  expect((await send('slow')).at(-1)).toBe('slow');
  const [refused, repeated] = faults.seen(/slow/);
  expect(repeated.at - refused.at).toBeGreaterThan(900);
});

test('without the right to masquerade, names go in the text', async () => {
  const { world, web, relay, send } = await bridged({
    prepare: ({ world }) => void world.permissions.delete('Masquerade'),
  });
  expect(await send('one')).toEqual(['**Remote Person**: one']);
  await web.edit('lobby', (await web.list('lobby'))[0].id, 'two');
  await relay.drained();
  expect([world.contents(), relay.log()]).toEqual([
    ['**Remote Person**: two'],
    expect.stringContaining('lacks the Masquerade permission'),
  ]);
});

test("a self-hosted server's own limits hold, and a file is uploaded once however often its send is tried", async () => {
  const prepare = ({ world }: any) =>
    void Object.assign(world.limits, { message_length: 5000, message_attachments: 1 });
  const { world, faults, web, send } = await bridged({ prepare });
  expect(await send('é'.repeat(2600))).toEqual(['é'.repeat(2500), 'é'.repeat(100)]);
  faults.add({ on: SEND_MESSAGE, times: 2, answer: { status: 503 } });
  await send(`<img src="${await web.upload(PIXEL)}"/><img src="${await web.upload(PIXEL, 'image/png', 'b.png')}"/>`);
  expect([world.files.size, world.messages.slice(2).map(({ attachments }) => attachments[0].filename)]).toEqual([
    2,
    ['a.png', 'b.png'],
  ]);
});

test('an avatar whose address is too long for a masquerade gets a short one', async () => {
  const { url, world, web, relay } = await bridged();
  await web.post('lobby', `<author name="A" avatar="${url}/autumn/avatars/${'a'.repeat(300)}"/>hi`);
  await relay.drained();
  expect(await bytesAt(world.messages[0].masquerade.avatar)).toEqual(PIXEL);
});

test('after a broken connection the bridge goes on, and an edit keeps the files of a message from before', async () => {
  const { world, drop, relay, inLobby, send } = await bridged();
  const { _id } = world.post({ content: 'old', attachments: [world.upload('a.png', 'image/png', PIXEL)] });
  await eventually(async () => (await inLobby()).length > 0);
  drop();
  expect(await send('meanwhile')).toEqual(['old', 'meanwhile']);
  await relay.restart();
  world.edit(_id, 'new');
  await expect.poll(inLobby).toEqual([expect.stringMatching(/^new<img src="[^"]+\/a.png"/), 'meanwhile']);
});

test('mentions of users, roles and channels arrive by name', async () => {
  const { world, inLobby } = await bridged();
  world.raise('Message', { _id: 'no id' });
  world.post({ content: `<@${NEWCOMER._id}> <%${ROLE}> <#${CHANNEL}>` });
  await expect.poll(inLobby).toEqual(['@newcomer @moderators #general']);
});

test('channels and categories are listed, made, moved, muted and deleted, with their events', async () => {
  const { api, relay, world } = await bridged();
  const stream = await listen(relay.url);
  expect((await api.call('channel.list', { guild_id: SERVER })).data).toEqual([
    { id: CATEGORY, type: 2, name: 'Talk' },
    { id: CHANNEL, type: 0, name: 'general', parent_id: CATEGORY },
  ]);
  const create = (data: object) => api.call('channel.create', { guild_id: SERVER, data });
  const [category, voice] = [
    await create({ name: 'New', type: 2 }),
    await create({ name: 'call', type: 3, parent_id: CATEGORY }),
  ];
  expect([voice, (await stream.next('channel-added')).channel.id]).toEqual([
    { id: voice.id, type: 3, name: 'call', parent_id: CATEGORY },
    voice.id,
  ]);
  await api.call('channel.update', { channel_id: voice.id, data: { name: 'talk', parent_id: category.id } });
  await api.call('channel.update', { channel_id: category.id, data: { name: 'Newer' } });
  expect([(await stream.next('channel-updated')).channel.name, world.server.categories[1]]).toEqual([
    'talk',
    { id: category.id, title: 'Newer', channels: [voice.id] },
  ]);
  for (const { id } of [voice, category]) await api.call('channel.delete', { channel_id: id });
  expect([(await stream.next('channel-removed')).channel.name, world.server.categories.length]).toEqual(['talk', 1]);

  await api.call('channel.mute', { channel_id: CHANNEL, duration: 300 });
  expect(world.channels[0].default_permissions).toEqual({ a: 0, d: 2 ** 22 });
  await expect.poll(() => world.channels[0].default_permissions).toEqual({ a: 0, d: 0 });
  expect(await api.call('user.channel.create', { user_id: PERSON._id })).toMatchObject({ type: 1 });
});

test('members and roles are read and changed, with their events', async () => {
  const { api, relay, world } = await bridged();
  const stream = await listen(relay.url);
  const [inGuild, person] = [{ guild_id: SERVER }, { guild_id: SERVER, user_id: PERSON._id }];
  expect(await api.call('guild.member.get', person)).toMatchObject({
    user: { name: 'stoat_user' },
    roles: [{ id: ROLE, name: 'moderators' }],
  });
  expect((await api.call('guild.member.list', inGuild)).data.map(({ user }: any) => user.id)).toEqual([
    BOT._id,
    PERSON._id,
  ]);
  const { id: role_id } = await api.call('guild.role.create', { ...inGuild, data: { name: 'guests' } });
  await stream.next('guild-role-created');
  await api.call('guild.role.update', { ...inGuild, role_id, data: { name: 'friends' } });
  await api.call('guild.member.role.set', { ...person, role_id });
  await api.call('guild.member.role.unset', { ...person, role_id: ROLE });
  await stream.next('guild-member-updated', ({ member }) => member.roles.length === 1);
  expect((await api.call('guild.member.role.list', person)).data).toEqual([{ id: role_id, name: 'friends' }]);
  await api.call('guild.role.delete', { ...inGuild, role_id });
  expect([
    (await stream.next('guild-role-updated')).role.name,
    (await stream.next('guild-role-deleted')).role.name,
  ]).toEqual(['friends', 'friends']);
  expect([
    (await api.call('guild.role.list', inGuild)).data.length,
    (await api.request('guild.member.role.set', { ...person, role_id })).status,
  ]).toEqual([1, 404]);

  await api.call('guild.member.mute', { ...person, duration: 60_000 });
  expect(Date.parse(world.members[1].timeout)).toBeGreaterThan(Date.now());
  await api.call('guild.member.mute', { ...person, duration: 0 });
  expect(world.members[1].timeout).toBeUndefined();
  await api.call('guild.member.kick', { ...person, permanent: true });
  expect([world.bans, (await stream.next('guild-member-removed')).user.nick]).toEqual([[PERSON._id], 'Stoat User']);
  world.permissions.delete('KickMembers');
  expect((await api.request('guild.member.kick', person)).body.message).toContain('MissingPermission KickMembers');
});

test('servers, newcomers, emoji and unknown events reach programs, and so does the native API', async () => {
  const { api, relay, world } = await bridged();
  const stream = await listen(relay.url);
  const other = { ...world.server, _id: world.nextId(), name: 'Den' };
  world.raise('ServerCreate', { id: other._id, server: other, channels: [], emojis: [] });
  world.raise('ServerUpdate', { id: SERVER, data: { name: 'Warren' }, clear: ['Icon'] });
  world.raise('ServerMemberJoin', { id: SERVER, user: NEWCOMER._id, member: member(NEWCOMER) });
  world.raise('EmojiCreate', { _id: other._id, parent: { type: 'Server', id: SERVER }, name: 'new' });
  world.raise('EmojiUpdate', { id: EMOJI, data: { name: 'fete' } });
  world.raise('EmojiDelete', { id: EMOJI });
  world.raise('ServerMemberLeave', { id: other._id, user: BOT._id, reason: 'Kick' });
  world.raise('VoiceChannelLeave', { id: CHANNEL, user: PERSON._id });
  expect((await stream.next('internal'))._type).toBe('stoat/voice-channel-leave');
  expect(
    stream.events.slice(0, -1).map(({ type, guild, user, emoji }) => `${type} ${(emoji ?? user ?? guild).name}`),
  ).toEqual([
    'guild-added Den',
    'guild-updated Warren',
    'guild-member-added newcomer',
    'guild-emoji-added new',
    'guild-emoji-updated fete',
    'guild-emoji-deleted fete',
    'guild-removed Den',
  ]);
  expect((await api.call('guild.list')).data).toEqual([{ id: SERVER, name: 'Warren' }]);
  const native = await fetch(`${relay.url}/v1/internal/users/@me`, { headers: api.loginHeaders });
  expect(await native.json()).toEqual(BOT);
});
