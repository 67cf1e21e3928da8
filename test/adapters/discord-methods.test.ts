import { expect, test } from 'vitest';
import {
  CHANNEL,
  DISCORD,
  EMOJI,
  GUILD,
  member,
  PERSON,
  ROLE,
  startDiscord,
  user,
} from '../stand-ins/discord/index.js';
import { eventually } from '../support/basics.js';
import { bridgeDiscord } from '../support/discord.js';
import { listen } from '../support/events.js';
import { visitor } from '../support/visitor.js';

const guild = { guild_id: GUILD };
const onPerson = { ...guild, user_id: PERSON.id };

async function start(options = {}) {
  const bridge = await bridgeDiscord({ unpaced: true, ...options });
  return { ...bridge, api: bridge.relay.as(DISCORD), stream: await listen(bridge.relay.url, { sn: 0 }) };
}

test('guilds and users are described, and only a real joining or leaving is an event', async () => {
  const { api, world, stream, url } = await start();
  const described = { id: GUILD, name: 'Guild', avatar: `${url}/cdn/icons/${GUILD}/def456.png` };
  expect([await api.call('guild.get', guild), await api.call('guild.list')]).toEqual([
    described,
    { data: [described] },
  ]);
  expect(await api.call('user.get', { user_id: PERSON.id })).toMatchObject({
    name: 'discord_user',
    nick: 'Discord User',
  });
  const raise = (type: string, data: object) => world.emit('dispatch', type, data);
  raise('GUILD_DELETE', { id: GUILD, unavailable: true });
  raise('GUILD_CREATE', { ...world.guild(), channels: world.channels });
  raise('GUILD_CREATE', { ...world.guild(), id: '5', name: 'Second', channels: [] });
  raise('GUILD_UPDATE', { ...world.guild(), name: 'Renamed' });
  raise('GUILD_DELETE', { id: '5' });
  await stream.next('guild-removed');
  expect(stream.events.map(({ type, guild }) => `${type} ${guild.name}`)).toEqual([
    'guild-added Second',
    'guild-updated Renamed',
    'guild-removed Second',
  ]);
});

test('channels are made, changed and deleted', async () => {
  const { api, stream } = await start();
  const category = await api.call('channel.create', { ...guild, data: { name: 'topics', type: 2 } });
  const made = await api.call('channel.create', { ...guild, data: { name: 'new', parent_id: category.id } });
  expect((await api.call('channel.list', guild)).data.slice(2)).toEqual([
    { id: category.id, type: 2, name: 'topics' },
    { id: made.id, type: 0, name: 'new', parent_id: category.id },
  ]);
  await api.call('channel.update', { channel_id: made.id, data: { name: 'newer', parent_id: null } });
  await api.call('channel.delete', { channel_id: made.id });
  for (const [type, name] of [
    ['added', 'new'],
    ['updated', 'newer'],
    ['removed', 'newer'],
  ]) {
    expect(await stream.next(`channel-${type}`, ({ channel }) => channel.id === made.id)).toMatchObject({
      channel: { name },
      guild: { name: 'Guild' },
    });
  }
  expect((await api.request('channel.create', { ...guild, data: {} })).body.message).toBe('data.name: is required');
});

test("a channel's mute keeps its other rights, and ends on time after a restart", async () => {
  const { api, world, relay } = await start();
  const before = [{ id: GUILD, type: 0, allow: String(2048n + (1n << 60n)), deny: '64' }];
  world.channels[0].permission_overwrites = before;
  await api.call('channel.mute', { channel_id: CHANNEL, duration: 3_600_000 });
  expect(world.channels[0].permission_overwrites).toMatchObject([{ allow: String(1n << 60n), deny: '2112' }]);
  await api.call('channel.mute', { channel_id: CHANNEL, duration: 500 });
  await relay.restart();
  await expect.poll(() => world.channels[0].permission_overwrites).toEqual(before);
});

test('roles and members are managed', async () => {
  const { api, world, stream, faults } = await start();
  const role = await api.call('guild.role.create', { ...guild, role: { id: '', name: 'cooks' } });
  await api.call('guild.role.update', { ...guild, role_id: role.id, data: { name: 'chefs' } });
  await stream.next('guild-role-updated');
  await api.call('guild.member.role.set', { ...onPerson, role_id: role.id });
  await api.call('guild.member.role.unset', { ...onPerson, role_id: ROLE });
  expect(await api.call('guild.member.get', onPerson)).toMatchObject({
    joined_at: Date.parse('2026-01-02T03:04:05Z'),
    roles: [{ id: role.id, name: 'chefs' }],
  });
  await api.call('guild.role.delete', { ...guild, role_id: role.id });
  expect((await stream.next('guild-role-deleted')).role).toEqual({ id: role.id, name: 'chefs' });
  expect((await api.call('guild.role.list', guild)).data.map(({ name }: any) => name)).toEqual([
    '@everyone',
    'moderators',
  ]);

  const mute = async (duration: number) => (await api.request('guild.member.mute', { ...onPerson, duration })).status;
  expect([await mute(28 * 86_400_000), await mute(29 * 86_400_000), await mute(0)]).toEqual([200, 400, 200]);
  expect(world.members[1].communication_disabled_until).toBeNull();
  world.members.push(member(user('7', 'newcomer')));
  world.raise('GUILD_MEMBER_ADD', world.members[2]);
  await api.call('guild.member.kick', { ...guild, user_id: '7' });
  await api.call('guild.member.kick', { ...onPerson, permanent: true });
  expect([world.members.length, world.bans]).toEqual([1, [PERSON.id]]);
  for (const type of ['added', 'removed'])
    expect((await stream.next(`guild-member-${type}`)).user.name).toBe('newcomer');
  await api.call('guild.member.approve', { message_id: `${GUILD}/8`, approve: false, comment: 'no' });
  expect(faults.seen(/requests\/8/)[0].body).toEqual({ action: 'REJECTED', rejection_reason: 'no' });
});

test('no id or emoji can name another route', async () => {
  const { api, world, faults } = await start();
  const { id } = world.post({ content: 'stays' });
  const asked = faults.requests.length;
  const onMessage = { channel_id: CHANNEL, message_id: id };
  expect((await api.request('guild.role.delete', { ...guild, role_id: `../../../channels/${CHANNEL}` })).status).toBe(
    404,
  );
  expect((await api.request('reaction.clear', { ...onMessage, emoji_id: '..' })).status).toBe(400);
  expect((await api.request('reaction.delete', { ...onMessage, emoji_id: '👍', user_id: '../..' })).status).toBe(404);
  expect((await api.request('guild.member.list', { ...guild, next: 'x' })).status).toBe(400);
  expect(faults.requests).toHaveLength(asked);
});

test('without the Server Members intent the bot still logs in, and says that it cannot list members', async () => {
  const discord = await startDiscord();
  discord.world.allowsMembers = false;
  const { api } = await start({ discord });
  expect((await api.call('login.get')).features).not.toContain('guild.member.list');
  expect((await api.request('guild.member.list', guild)).status).toBe(404);
});

test('a direct call sits out a short rate limit, and says so when its outcome is unknown', async () => {
  const { api, faults } = await start();
  const limited = (seconds: number) => ({
    status: 429,
    headers: { 'retry-after': `${seconds}` },
    body: { retry_after: seconds },
  });
  faults.add({ on: /roles/, answer: limited(0.2) });
  expect((await api.request('guild.role.list', guild)).status).toBe(200);
  faults.add({ on: /roles/, afterActing: true, reset: true });
  expect((await api.request('guild.role.create', { ...guild, data: {} })).status).toBe(504);
  expect((await api.call('guild.role.list', guild)).data).toHaveLength(3);
  faults.add({ on: /roles/, answer: limited(60) });
  expect((await api.request('guild.role.list', guild)).status).toBe(429);
});

test('direct messages come and go, in a channel without a guild', async () => {
  const { api, world, stream } = await start();
  const channel = await api.call('user.channel.create', { user_id: PERSON.id });
  await api.post(channel.id, 'hello');
  world.post({ channel_id: world.openDirect(user('7', 'stranger')).id, content: 'psst' });
  for (const content of ['hello', 'psst']) {
    const event = await stream.next('message-created', ({ message }) => message.content === content);
    expect([event.channel.type, event.guild]).toEqual([1, undefined]);
  }
});

test("a guild's emoji raise events, react under their id, and cross by name; Discord gets only Unicode", async () => {
  const { api, world, stream, relay, web } = await start();
  const { id } = world.post({ content: 'vote' });
  const [copy] = await eventually(async () => (await web.list('lobby')).length > 0 && web.list('lobby'));
  world.react(id, `party:${EMOJI}`);
  expect((await stream.next('reaction-added')).emoji).toEqual({ id: EMOJI, name: 'party' });
  await expect.poll(() => web.reactors('lobby', copy.id, ':party:')).toEqual(['web']);
  await api.react(CHANNEL, id, EMOJI);
  await web.react('lobby', copy.id, 'any text');
  await visitor(relay.url, 'lobby').react(copy.id, '👍\ufe0f');
  await relay.drained();
  expect(world.reactions.map(({ emoji }) => emoji.name)).toEqual(['party', 'party', '👍']);
  expect(relay.deadLetters()).toEqual([]);
  world.clearReactions(id, `party:${EMOJI}`);
  await expect.poll(() => web.reactors('lobby', copy.id, ':party:')).toEqual([]);

  const [party] = world.emojis;
  world.raise('GUILD_EMOJIS_UPDATE', {
    emojis: [
      { ...party, name: 'fest' },
      { ...party, id: '9', name: 'new' },
    ],
  });
  world.raise('GUILD_EMOJIS_UPDATE', { emojis: [{ ...party, name: 'fest' }] });
  for (const [type, name] of [
    ['updated', 'fest'],
    ['added', 'new'],
    ['deleted', 'new'],
  ]) {
    expect((await stream.next(`guild-emoji-${type}`)).emoji.name).toBe(name);
  }
});

test("a program's buttons can be pressed, and presses and commands are events without their token", async () => {
  const { api, world, stream, faults, inLobby } = await start();
  const id = await api.post(
    CHANNEL,
    'Tea?<button id="yes" theme="success">Yes</button><button href="https://example.org">Menu</button>',
  );
  expect(faults.seen(/^POST .*messages /)[0].body).toMatchObject({
    content: 'Tea?',
    components: [
      {
        components: [
          { style: 3, label: 'Yes', custom_id: 'yes' },
          { style: 5, url: 'https://example.org' },
        ],
      },
    ],
  });
  await expect.poll(inLobby).toEqual([expect.stringContaining('Yes')]);
  const interact = (type: number, data: object, more = {}) =>
    world.raise('INTERACTION_CREATE', {
      id: world.nextId(),
      token: 'must-stay-secret',
      type,
      channel_id: CHANNEL,
      member: member(PERSON),
      data,
      entitlements: [],
      authorizing_integration_owners: {},
      ...more,
    });
  interact(3, { custom_id: 'yes', component_type: 2 }, { message: world.message(id) });
  interact(2, {
    name: 'tea',
    type: 1,
    options: [{ name: 'brew', type: 1, options: [{ name: 'cups', type: 4, value: 2 }] }],
  });
  expect(await stream.next('interaction/button')).toMatchObject({
    button: { id: 'yes' },
    message: { id },
    user: { id: PERSON.id },
  });
  expect((await stream.next('interaction/command')).argv).toEqual({
    name: 'tea.brew',
    arguments: [],
    options: { cups: 2 },
  });
  await expect
    .poll(() =>
      faults
        .seen(/callback/)
        .map(({ body }) => body.type)
        .sort(),
    )
    .toEqual([4, 6]);
  expect(JSON.stringify(stream.frames)).not.toContain('secret');
});

test('what Satori has no name for is an internal event', async () => {
  const { world, stream } = await start();
  world.raise('CHANNEL_PINS_UPDATE', { channel_id: CHANNEL, last_pin_timestamp: null });
  expect(await stream.next('internal')).toMatchObject({
    _type: 'discord/channel-pins-update',
    _data: { channel_id: CHANNEL },
  });
});
