import { describe, expect, test } from 'vitest';
import { harmony } from '../../adapters/harmony/index.js';
import { AUTHOR } from '../contract/bridged.js';
import { HARMONY, limited, PASSWORD, ROOM, startHarmony } from '../stand-ins/harmony/index.js';
import { BOT, CHANNEL, GUILD, HERE, OTHER_CHANNEL, PACK, PERSON, textContent } from '../stand-ins/harmony/world.js';
import { eventually, PIXEL } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

const OTHER_ROOM = `${GUILD}/${OTHER_CHANNEL}`;
const BY_TOKEN = { login: undefined, password: undefined, token: 'lasting-token', user_id: BOT };

async function bridged(settings = {}, ready = true) {
  const server = await startHarmony();
  server.sessions.set(BY_TOKEN.token, BOT);
  const relay = await startRelay(
    {
      accounts: { harmony: { ...server.account, ...settings }, web: localAccount('lobby', 'side') },
      bridges: { main: [`harmony/${ROOM}`, 'web/lobby'], other: [`harmony/${OTHER_ROOM}`, 'web/side'] },
    },
    { ready },
  );
  const { web } = relay;
  return {
    ...server,
    relay,
    web,
    api: relay.as(HARMONY),
    lobby: () => web.texts('lobby'),
    contents: () => [...server.world.messages.values()].map(({ content }) => content),
    post: (content: string) => web.post('lobby', AUTHOR + content).then((id) => relay.drained().then(() => id)),
  };
}

describe('logging in to Harmony', () => {
  test('takes one kind of credentials', () => {
    const isValid = (keys: object) => harmony.settings.safeParse({ api_url: 'http://127.0.0.1', ...keys }).success;
    const [login, token] = [
      { login: 'a@b', password: 'p' },
      { token: 't', user_id: BOT },
    ];
    expect([login, token, {}, { token: 't' }, { ...login, ...token }].map(isValid)).toEqual([
      true,
      true,
      false,
      false,
      false,
    ]);
  });

  test.each([
    [{ password: 'mistaken-secret' }, 'check login and password'],
    [{ ...BY_TOKEN, token: 'mistaken-secret' }, 'Harmony rejects the token'],
    [{ ...BY_TOKEN, user_id: '4' }, 'check api_url and user_id'],
  ])('names what is wrong with %j, and logs no secret', async (settings, cure) => {
    const { relay } = await bridged(settings, false);
    await expect.poll(relay.log).toContain(cure);
    expect(relay.log()).not.toMatch(/mistaken-secret|lasting-token/);
  });

  test('a token needs no dialogue', async () => {
    const { post, contents, state } = await bridged(BY_TOKEN);
    await post('hello');
    expect([contents().length, state.logins]).toEqual([1, 0]);
  });

  test('keeps its session over a break, and makes a new one when an upload finds it expired', async () => {
    const { relay, web, world, sessions, state, drop, post, contents, lobby } = await bridged();
    drop();
    world.say('meanwhile');
    await expect.poll(lobby).toEqual(['meanwhile']);
    expect(state.logins).toBe(1);
    sessions.clear();
    await post(`<img src="${await web.upload(PIXEL)}"/>`);
    expect([contents()[1].attachment_message.files.length, state.logins, relay.deadLetters()]).toEqual([1, 2, []]);
  });

  test('a message waits through an expired session, though the server answers 400', async () => {
    const { relay, sessions, post, contents } = await bridged();
    sessions.clear();
    await post('hello');
    expect(contents()).toEqual([textContent('hello')]);
    expect(relay.log()).not.toMatch(new RegExp(`session-token|${PASSWORD}`));
  });
});

describe('messages on Harmony', () => {
  test('carries formats and mentions both ways, counting characters', async () => {
    const { world, api, contents, lobby } = await bridged();
    const written = `😀<b>a<sup>b</sup></b> <at id="${PERSON}" name="Harmony User"/> <sharp id="${ROOM}" name="general"/>`;
    await api.post(ROOM, `${written} <emoji name="blob"/> <s>c</s><code-block lang="js">x</code-block>`);
    const [{ content }] = contents().map(({ text_message }) => text_message);
    expect(content).toEqual({
      text: '😀ab @Harmony User #general :blob: ~c~\nx',
      format: [
        { start: 1, length: 2, bold: {} },
        { start: 2, length: 1, superscript: {} },
        { start: 4, length: 13, user_mention: { user_id: PERSON } },
        { start: 18, length: 8, channel_mention: { channel_id: CHANNEL } },
        { start: 27, length: 6, emoji: { image_hmc: 'emote2', pack_id: PACK } },
        { start: 38, length: 1, code_block: { language: 'js' } },
      ],
    });
    const message_id = world.say('', {
      content: textContent(content.text, [...content.format, { length: 1, color: {} }]),
    });
    const fetched = await api.call('message.get', { channel_id: ROOM, message_id });
    expect(fetched.content).toContain(`${written} <emoji id="emote2" name="blob" src="http`);
    await expect.poll(async () => (await lobby())[1]).toContain('<code-block lang="js">x</code-block>');
  });

  test('reads photos, cards and overrides, and passes over what the server itself writes', async () => {
    const { world, api, url, web, lobby } = await bridged();
    const photos = [
      { hmc: 'hmc://host:2289/face', name: 'p.png', caption: { text: 'look' } },
      { hmc: '..', name: 'up' },
    ];
    world.say('', { content: { invite_accepted: {} } });
    world.say('', { content: { photo_message: { photos } }, overrides: { username: 'Alter' } });
    world.say('', {
      content: { embed_message: { embeds: [{ title: 'T', fields: [{ title: 'k', body: { text: 'v' } }] }] } },
    });
    world.say('', { content: { attachment_message: { files: [{ id: `${url}/a`, name: 'a' }] } } });
    expect(await api.texts(ROOM)).toEqual([
      `look<img src="${url}/_harmony/media/download/hmc%3A%2F%2Fhost%3A2289%2Fface" title="p.png"/><p>[image: up]</p>`,
      '<blockquote><p><b>T</b></p><p>k: v</p></blockquote>',
      `<file src="${url}/a" title="a"/>`,
    ]);
    await expect.poll(lobby).toHaveLength(3);
    expect((await web.list('lobby'))[0].content).toContain('name="Alter"');
  });

  test('text beside a file is its caption, and an edit does not cost the file', async () => {
    const { web, relay, post, contents, lobby } = await bridged();
    const image = `<img src="${await web.upload(PIXEL)}"/>`;
    const id = await post(`first${image}`);
    expect(contents()).toMatchObject([{ attachment_message: { files: [{ caption: { text: 'first' } }] } }]);
    await web.edit('lobby', id, `second${image}`).then(relay.drained);
    expect(contents()).toMatchObject([{ attachment_message: { files: [{ caption: { text: 'second' } }] } }]);
    expect(await lobby()).toEqual([expect.stringContaining('second')]);
  });

  test('tells apart the messages of two channels that have the same id', async () => {
    const { world, web, lobby } = await bridged();
    expect([world.say('here'), world.say('there', { channel_id: OTHER_CHANNEL })]).toEqual(['1', '1']);
    world.act('UpdateMessageText', { message_id: '1', new_content: { text: 'here!' } });
    world.act('DeleteMessage', { message_id: '1', channel_id: OTHER_CHANNEL });
    world.say('end', { channel_id: OTHER_CHANNEL });
    await expect.poll(lobby).toEqual(['here!']);
    await expect.poll(() => web.texts('side')).toEqual(['end']);
  });

  test('catches up over several pages and a stretch of deleted ids, edits included', async () => {
    const { world, relay, api, lobby } = await bridged();
    const message_id = world.say('before');
    await expect.poll(lobby).toEqual(['before']);
    await relay.stop();
    world.act('UpdateMessageText', { message_id, new_content: { text: 'edited' } });
    for (let n = 0; n < 420; n++) {
      const id = world.say(`${n}`);
      if (n % 70 !== 0 || n > 280) world.act('DeleteMessage', { message_id: id });
    }
    await relay.start();
    const expected = ['edited', '0', '70', '140', '210', '280'];
    await expect.poll(lobby).toEqual(expected);
    expect(await api.texts(ROOM)).toEqual(expected);
    const { created_at, updated_at } = await api.call('message.get', { channel_id: ROOM, message_id });
    expect([created_at, updated_at]).toEqual([
      world.messages.get('1').created_at,
      world.messages.get('1').edited_at * 1000,
    ]);
  });

  test('fetches what the stream has dropped, and skips frames that it cannot read', async () => {
    const { world, relay, state, send, lobby } = await bridged();
    for (const frame of [[], [0, 10, 99], [7, 1], [0]]) send(Buffer.from(frame));
    world.say('one');
    state.isLagging = true;
    world.say('two');
    state.isLagging = false;
    world.say('three');
    await expect.poll(lobby).toEqual(['one', 'two', 'three']);
    expect(relay.log().match(/could not be read/g)).toHaveLength(3);
    expect(relay.log()).not.toContain('not connected');
  });

  test('waits as long as RetryInfo says, and gives up on a missing right', async () => {
    const { world, relay, faults, api, post, contents } = await bridged();
    faults.add({ on: /GetGuildRoles/, answer: limited(60) });
    const { status, headers } = await api.request('guild.role.list', { guild_id: GUILD });
    expect([status, headers.get('retry-after')]).toEqual([429, '60']);
    faults.add({ on: /SendMessage/, answer: limited(0) });
    await post('one');
    world.denied.add('messages.send');
    await post('two');
    expect(contents()).toEqual([textContent('one')]);
    expect(relay.deadLetters()).toEqual([expect.stringContaining('missing permission messages.send')]);
  });
});

describe('reactions, pins and typing on Harmony', () => {
  test('counts its own reaction once, also after a restart, and words one that has no emote', async () => {
    const { world, relay, web, contents, lobby } = await bridged();
    const message_id = world.say('vote');
    const [copy] = await eventually(async () => (await lobby()).length > 0 && web.list('lobby'));
    const onWeb = async () => (await web.reactors('lobby', copy.id, ':blob:')).length;
    world.act('AddReaction', { message_id, emote: world.emotes[2] });
    await expect.poll(onWeb).toBe(1);
    world.act('AddReaction', { message_id, emote: world.emotes[1] });
    for (const emoji of ['👍', '👍', '🦆']) await visitor(relay.url, 'lobby').react(copy.id, emoji);
    await relay.drained();
    expect(world.messages.get(message_id).reactions.map(({ count }: any) => count)).toEqual([1, 2]);
    expect(contents()[1].text_message.content.text).toContain('reacted with 🦆');
    await relay.restart();
    world.act('RemoveReaction', { message_id, emote: world.emotes[1] });
    world.act('RemoveReaction', { message_id, emote: world.emotes[2] });
    await expect.poll(onWeb).toBe(0);
    expect(await web.reactors('lobby', copy.id, '👍')).not.toContain('web');
  });

  test('pins once and only what exists, and passes on pins and typing', async () => {
    const { world, web, api, faults } = await bridged();
    const [first, second] = [world.say('a'), world.say('b'), world.say('c', { channel_id: OTHER_CHANNEL })];
    for (const _ of 'ab') await api.call('pin.create', { channel_id: ROOM, message_id: first });
    expect((await api.request('pin.create', { channel_id: ROOM, message_id: '99' })).status).toBe(404);
    world.act('PinMessage', { message_id: second });
    expect(world.channels.get(CHANNEL).pins).toEqual([first, second]);
    await expect
      .poll(async () => JSON.stringify(await web.call('pin.list', { channel_id: 'lobby' })))
      .toContain('/>b"');
    await web.call('typing.create', { channel_id: 'lobby' });
    await expect.poll(() => faults.seen(/Typing/).map(({ body }) => body)).toEqual([HERE]);
  });
});

describe("Harmony's guilds through the API", () => {
  test('channels', async () => {
    const { relay, api } = await bridged();
    const stream = await listen(relay.url);
    expect((await api.call('guild.list', {})).data).toEqual([{ id: GUILD, name: 'Test Guild' }]);
    const made = await api.call('channel.create', { guild_id: GUILD, data: { name: 'talk', type: 3 } });
    await api.call('channel.update', { channel_id: made.id, data: { name: 'voice' } });
    expect((await api.call('channel.list', { guild_id: GUILD })).data[2]).toEqual({
      id: made.id,
      name: 'voice',
      type: 3,
    });
    await api.call('channel.delete', { channel_id: made.id });
    for (const type of ['added', 'updated', 'removed'])
      expect(await stream.next(`channel-${type}`)).toMatchObject({
        channel: { id: made.id, type: 3 },
        guild: { id: GUILD },
      });
    for (const channel_id of [made.id, CHANNEL])
      expect((await api.request('channel.get', { channel_id })).status).toBe(404);
  });

  test('roles, members and users', async () => {
    const { world, relay, api, broadcast } = await bridged();
    const stream = await listen(relay.url);
    const member = { guild_id: GUILD, user_id: PERSON };
    const { id: role_id } = await api.call('guild.role.create', { guild_id: GUILD, data: { name: 'mod' } });
    await api.call('guild.role.update', { guild_id: GUILD, role_id, data: { name: 'staff' } });
    for (const _ of 'ab') await api.call('guild.member.role.set', { ...member, role_id });
    expect(world.members.get(PERSON)).toEqual(['0', role_id]);
    expect(await api.call('guild.member.get', member)).toMatchObject({
      user: { id: PERSON, name: 'Harmony User' },
      roles: [{ name: 'everyone' }, { id: role_id, name: 'staff' }],
    });
    await api.call('guild.member.role.unset', { ...member, role_id });
    expect((await api.call('guild.member.role.list', member)).data).toEqual([{ id: '0', name: 'everyone' }]);
    await api.call('guild.role.delete', { guild_id: GUILD, role_id });
    expect((await api.call('guild.role.list', member)).data).toHaveLength(1);
    expect((await api.call('guild.member.list', member)).data).toMatchObject([
      { user: { id: BOT } },
      { user: { id: PERSON } },
    ]);
    expect(await api.call('user.get', { user_id: BOT })).toEqual({ id: BOT, name: 'roomspan', is_bot: true });

    await api.call('guild.member.kick', member);
    expect([(await api.request('guild.member.get', member)).status, world.banned.size]).toEqual([404, 0]);
    await stream.next('guild-member-removed');
    world.members.set(PERSON, []);
    world.profiles.get(PERSON).user_name = 'Renamed';
    broadcast({ profile: { profile_updated: member } });
    world.emit({ joined_member: { guild_id: GUILD, member_id: PERSON } });
    expect((await stream.next('guild-member-added')).user.name).toBe('Renamed');
    await api.call('guild.member.kick', { ...member, permanent: true });
    expect([...world.banned]).toEqual([PERSON]);
    for (const type of ['edited_guild', 'guild_removed_from_list', 'guild_added_to_list'])
      world.emit({ [type]: member });
    await stream.next('guild-added');
    expect(stream.events.map(({ type }) => type.replace('guild-', '')).join(' ')).toBe(
      'role-created role-updated member-updated member-updated role-deleted member-removed member-added member-removed updated removed added',
    );
  });
});
