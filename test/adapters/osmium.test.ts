import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { AUTHOR } from '../contract/bridged.js';
import { OSMIUM, ROOM, SESSION, startOsmium } from '../stand-ins/osmium/index.js';
import { BOT, COMMUNITY, EMOJI, GROUP, HERE, PERSON } from '../stand-ins/osmium/world.js';
import { download, sourceIn } from '../support/api.js';
import { eventually } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';

const SEND = 'messages_send_message';

async function bridged({ room = ROOM, ready = true, ...settings }: Record<string, any> = {}) {
  const server = await startOsmium();
  const relay = await startRelay(
    {
      accounts: { osmium: { ...server.account, ...settings }, web: localAccount('lobby') },
      bridges: { main: [`osmium/${room}`, 'web/lobby'] },
    },
    { ready },
  );
  const { web } = relay;
  return {
    ...server,
    relay,
    web,
    api: relay.as(OSMIUM),
    lobby: () => web.texts('lobby'),
    texts: () => server.world.messages.map(({ message }) => message),
    post: (content: string) => web.post('lobby', AUTHOR + content).then(relay.drained),
  };
}

describe("Osmium's connection", () => {
  test.each([
    [{ token: 'mistaken-secret' }, 'Osmium rejects the token'],
    [{ client_id: '7' }, 'Osmium rejects the client_id'],
    [{ room: `${COMMUNITY}/5` }, 'the bot cannot see this chat'],
  ])('names what is wrong with %j, and logs no secret', async (settings, cure) => {
    const { relay } = await bridged({ ...settings, ready: false });
    await expect.poll(relay.log).toContain(cure);
    expect(relay.log()).not.toMatch(/mistaken-secret|osmium-bot-token/);
  });

  test('logs in again when its own session has ended, and the message waits', async () => {
    const { world, faults, asked, post, texts } = await bridged();
    world.emit({ session_deleted: { session_id: '1' } });
    faults.set(SEND, { error: [401, 'expired'] });
    await post('hello');
    expect([texts(), asked('auth_authorize').length]).toEqual([['hello'], 2]);
    world.emit({ session_deleted: { session_id: SESSION } });
    await expect.poll(() => asked('auth_authorize')).toHaveLength(3);
  });

  test('skips frames that it cannot read or does not know', async () => {
    const { world, relay, send, lobby } = await bridged();
    for (const frame of [[18, 99], [255], []]) send(Buffer.from(frame));
    for (const update of [{ user_status: {} }, { message_created: {} }, { message_reactions: {} }]) world.emit(update);
    world.say('', { type: 2, message: 'joined' });
    world.say('after');
    await expect.poll(lobby).toEqual(['after']);
    expect(relay.log().match(/could not be read/g)).toHaveLength(2);
  });

  test('reads an error by its code, or else by its words', async () => {
    const { api, faults } = await bridged();
    const statuses = [];
    for (const error of [
      [403, 'no'],
      [17, 'Missing permission'],
      [3, 'NOT_FOUND'],
      [503, 'no'],
      [9, 'odd'],
    ] as any) {
      faults.set('communities_get_roles', { error });
      statuses.push((await api.request('guild.role.list', { guild_id: COMMUNITY })).status);
    }
    expect(statuses).toEqual([403, 403, 404, 503, 400]);
  });

  test('sits out slow mode', async () => {
    const { faults, post, texts, asked } = await bridged();
    faults.set(SEND, { error: [400, 'Slowmode is active'] });
    await post('hello');
    expect([texts(), asked(SEND).length]).toEqual([['hello'], 2]);
  });
});

describe('messages on Osmium', () => {
  test('carries formats, mentions and emoji both ways, counting UTF-16 units', async () => {
    const { world, api } = await bridged();
    const written = `😀<b>a<spl>b</spl></b> <a href="https://example.org/">c</a> <at id="${PERSON}" name="Osmium User"/>`;
    await api.post(ROOM, `${written} <emoji name="blob"/> https://example.org/x <code>http://y</code>`);
    const [{ message, entities }] = world.messages;
    expect(message).toBe('😀ab c @person :blob: https://example.org/x http://y');
    expect(entities).toEqual([
      { start_index: 2, length: 2, bold: true },
      { start_index: 3, length: 1, spoiler: {} },
      { start_index: 5, length: 1, textUrl: { url: 'https://example.org/' } },
      { start_index: 7, length: 7, username: true },
      { start_index: 15, length: 6, custom_emoji: { emoji_id: EMOJI } },
      { start_index: 44, length: 8, code: true },
      { start_index: 22, length: 21, url: true },
    ]);
    const read = async (text: string, more: object) =>
      (await api.call('message.get', { channel_id: ROOM, message_id: world.say(text, more) })).content;
    expect(await read(message, { entities })).toContain(`${written} <emoji id="${EMOJI}" name="blob" src="internal:`);
    expect(await read('@nobody', { entities: [{ length: 7, username: true }] })).toBe('@nobody');
    expect(await read(`@${BOT}`, { entities: [{ length: 17, user_mention: {} }], reply_to: '5' })).toBe(
      `<quote id="5"/><at id="${BOT}" name="Roomspan"/>`,
    );
  });

  test('moves a file in parts both ways, and keeps it through an edit', async () => {
    const { world, relay, web, api, asked } = await bridged();
    const bytes = randomBytes(1024 * 1024 + 5);
    const file = `<file src="${await web.upload(bytes, 'application/zip', 'a.zip')}"/>`;
    const id = await web.post('lobby', `${AUTHOR}first${file}`);
    await relay.drained();
    await web.edit('lobby', id, `second${file}`).then(relay.drained);
    expect(asked('media_upload_file_part').map(({ part, data }) => [part, data.length])).toEqual([
      [0, 524288],
      [1, 524288],
      [2, 5],
    ]);
    const [{ content }] = await api.list(ROOM);
    expect(content).toMatch(/second.*title="a.zip"/s);
    expect(bytes.equals(await download(relay.url, sourceIn(content)))).toBe(true);
    expect([asked('media_download_file_part').length, world.messages.length]).toEqual([3, 1]);
  });

  test.each([
    { isNewestFirst: true, holdsAnchor: false, most: 4 },
    { isNewestFirst: false, holdsAnchor: true, most: 3 },
  ])('catches up over several pages of a history with %j', async (history) => {
    const { world, relay, api, lobby } = await bridged();
    Object.assign(world.history, history);
    await relay.stop();
    const missed = [...'abcdefghijk'];
    const [next] = missed.map((text) => world.say(text));
    await relay.start();
    await expect.poll(lobby).toEqual(missed);
    expect(await api.texts(ROOM)).toEqual(missed);
    const { data } = await api.call('message.list', { channel_id: ROOM, direction: 'after', next });
    expect(data.map(({ content }: any) => content)).toEqual(missed.slice(1));
  });

  test('knows a send by its echo when only the answer is lost, whatever the text has become', async () => {
    const { world, faults, post, texts } = await bridged();
    const send = world.methods[SEND];
    world.methods[SEND] = (request, user) => send({ ...request, message: 'filtered' }, user);
    faults.set(SEND, { cutBefore: 'answer' });
    await post('hello');
    expect(texts()).toEqual(['filtered']);
  });

  test('finds a send in doubt that others have pushed off the newest page', async () => {
    const { world, relay, web, faults, texts } = await bridged();
    world.history.most = 3;
    faults.set(SEND, { cutBefore: 'updates' });
    await web.post('lobby', `${AUTHOR}hello`);
    await eventually(() => texts().length);
    for (const text of 'abcdefg') world.say(text);
    await relay.drained();
    expect(texts()).toEqual(['hello', ...'abcdefg']);
  });

  test('shows nicknames and cloaks, and puts names in the text where the login is no bot', async () => {
    const { world, relay, web, lobby, post, texts } = await bridged();
    world.members.get(PERSON).nickname = 'Nick';
    world.say('one');
    world.say('two', { bot_info: { cloak: { name: 'Cloaked' } } });
    await expect.poll(lobby).toHaveLength(2);
    expect((await web.list('lobby')).map(({ content }) => /name="(\w+)"/.exec(content)[1])).toEqual([
      'Nick',
      'Cloaked',
    ]);
    world.users.get(BOT).bot = false;
    await relay.restart();
    await post('three');
    expect(texts()[2]).toBe('Remote Person: three');
  });

  test.each([
    [`group/${GROUP}`, { group: { group_id: GROUP } }, { type: 0, name: 'Test Group' }],
    [`user/${PERSON}`, { user: { user_id: PERSON } }, { type: 1, name: 'Osmium User' }],
  ])('bridges %s', async (room, chat_ref, channel) => {
    const { world, api, lobby, post } = await bridged({ room });
    world.say('theirs', { chat_ref });
    await expect.poll(lobby).toEqual(['theirs']);
    await post('ours');
    expect(world.messages[1]).toMatchObject({ chat_ref, message: 'ours' });
    expect(await api.call('channel.get', { channel_id: room })).toEqual({ id: room, ...channel });
  });

  test('marks as read what it has taken, and passes on typing', async () => {
    const { world, web, asked } = await bridged();
    const [, message_id] = [world.say('one'), world.say('two')];
    await expect.poll(() => asked('chats_mark_chat_read').at(-1)).toEqual({ chat_ref: HERE, message_id });
    await web.call('typing.create', { channel_id: 'lobby' });
    await expect.poll(() => asked('chats_set_typing')).toEqual([{ chat_ref: HERE, typing: true }]);
  });

  test('tells from the totals who has reacted, also when not all are named', async () => {
    const { world, relay, api } = await bridged();
    const stream = await listen(relay.url);
    const message_id = world.say('vote');
    const react = (change: string, user: string) =>
      world.act(`reactions_${change}_reaction`, { message_id, emoji: { custom_emoji: EMOJI } }, user);
    for (const user of '1234') react('add', user);
    for (const user of '1234') react('remove', user);
    await stream.next('reaction-removed', ({ user }) => user.id === '4');
    const told = stream.events.filter(({ emoji }) => emoji?.id === EMOJI && emoji.name === 'blob');
    expect(told.map(({ type, user }) => (type === 'reaction-added' ? '+' : '-') + user.id).join('')).toBe(
      '+1+2+3+4-1-2-3-4',
    );
    await api.react(ROOM, message_id, EMOJI);
    expect([...world.messages[0].reactors]).toEqual([[`{"custom_emoji":"${EMOJI}"}`, [BOT]]]);
  });
});

describe("Osmium's communities through the API", () => {
  const [guild_id, member] = [COMMUNITY, { guild_id: COMMUNITY, user_id: PERSON }];

  test('channels', async () => {
    const { world, relay, api } = await bridged();
    const stream = await listen(relay.url);
    expect((await api.call('guild.list', {})).data).toEqual([{ id: COMMUNITY, name: 'Test Community' }]);
    const { id: parent_id } = await api.call('channel.create', { guild_id, data: { name: 'general', type: 2 } });
    await api.call('channel.update', { channel_id: ROOM, data: { name: 'moved', parent_id } });
    expect((await api.call('channel.list', { guild_id })).data).toEqual([
      { id: ROOM, name: 'moved', type: 0, parent_id },
      { id: parent_id, name: 'general', type: 2 },
    ]);
    await api.call('channel.delete', { channel_id: parent_id });
    world.emit({ community: { community: { id: COMMUNITY, name: 'Renamed' } } });
    world.emit({ community_deleted: { community_id: COMMUNITY } });
    expect((await stream.next('guild-removed')).guild.name).toBe('Renamed');
    expect(stream.events.map(({ type }) => type).join(' ')).toBe(
      'channel-added channel-updated channel-removed guild-updated guild-removed',
    );
  });

  test('roles and members', async () => {
    const { world, relay, api } = await bridged();
    const stream = await listen(relay.url);
    const create = async (name: string) => (await api.call('guild.role.create', { guild_id, data: { name } })).id;
    const [role_id, other] = await Promise.all([create('twin'), create('twin')]);
    Object.assign(world.roles.get(role_id), { permissions: '9223372036854775809', color: 255, public: true });
    const before = world.roles.get(role_id);
    await api.call('guild.role.update', { guild_id, role_id, data: { name: 'staff' } });
    expect(world.roles.get(role_id)).toEqual({ ...before, name: 'staff' });
    await Promise.all([role_id, other].map((id) => api.call('guild.member.role.set', { ...member, role_id: id })));
    await api.call('guild.member.role.unset', { ...member, role_id: other });
    expect((await api.call('guild.member.role.list', member)).data).toEqual([{ id: role_id, name: 'staff' }]);
    expect(await api.call('guild.member.get', member)).toMatchObject({
      user: { name: 'person' },
      roles: [{ id: role_id }],
    });
    await api.call('guild.role.delete', { guild_id, role_id });
    expect((await api.call('guild.role.list', { guild_id })).data).toEqual([{ id: other, name: 'twin' }]);
    expect((await api.call('guild.member.list', member)).data).toMatchObject([
      { user: { id: BOT } },
      { user: { id: PERSON } },
    ]);

    await api.call('guild.member.kick', member);
    expect([(await api.request('guild.member.get', member)).status, world.banned.size]).toEqual([404, 0]);
    world.members.set(PERSON, { id: PERSON });
    world.emit({ community_member_created: { community_id: COMMUNITY, member_id: PERSON } });
    await api.call('guild.member.kick', { ...member, permanent: true });
    expect([...world.banned]).toEqual([PERSON]);
    for (const type of ['updated', 'removed', 'added'])
      expect((await stream.next(`guild-member-${type}`)).user.id).toBe(PERSON);
  });

  test('users and friends', async () => {
    const { world, relay, api } = await bridged();
    const stream = await listen(relay.url);
    expect(await api.call('user.get', member)).toMatchObject({ id: PERSON, name: 'person', nick: 'Osmium User' });
    expect(await api.call('user.channel.create', member)).toMatchObject({ id: `user/${PERSON}`, type: 1 });
    world.relationships.set(PERSON, 2);
    world.emit({ update_user_relationship: { relationship: { user_id: PERSON, status: 2 } } });
    const { message } = await stream.next('friend-request');
    expect((await api.call('friend.list', {})).data).toEqual([]);
    await api.call('friend.approve', { message_id: message.id, approve: true });
    expect((await api.call('friend.list', {})).data).toMatchObject([{ user: { id: PERSON } }]);
    await api.call('friend.delete', member);
    expect(world.relationships.size).toBe(0);
  });
});
