import { describe, expect, test } from 'vitest';
import { Sqlite } from '../../src/store/driver.js';
import { calling } from '../stand-ins/telegram/index.js';
import {
  ANONYMOUS,
  BASIC,
  BOT,
  CHANNEL,
  FORUM,
  GROUP,
  now,
  PERSON,
  TELEGRAM_TOKEN,
} from '../stand-ins/telegram/world.js';
import { eventually, PIXEL } from '../support/basics.js';
import { listen } from '../support/events.js';
import { bridgeTelegram, FROM_ANN } from '../support/telegram.js';

const SECRET = TELEGRAM_TOKEN.split(':')[1];
const SUPERGROUP = '-1009876543210';
const failure = (error_code: number, description: string, parameters?: object) => ({
  status: error_code,
  body: { ok: false, error_code, description, parameters },
});
const textsOf = (messages: any[]) => messages.flatMap(({ text }) => text ?? []);

describe('the connection', () => {
  test('names a wrong token without showing it, and keeps messages until it is right', async () => {
    const { world, relay, web, copies } = await bridgeTelegram({
      before: (world) => {
        world.token = 'another';
      },
      ready: false,
    });
    await expect.poll(relay.log).toContain('does not know the token (401); get a new one from @BotFather');
    await web.post('lobby', `${FROM_ANN}waits`);
    world.token = TELEGRAM_TOKEN;
    await expect.poll(() => textsOf(copies())).toEqual(['Ann: waits']);
    expect(relay.log()).not.toContain(SECRET);
  });

  test('names a webhook, leaves it alone, and goes on once it is gone', async () => {
    const { world, faults, relay, inLobby } = await bridgeTelegram({
      before: (world) => {
        world.webhook = 'https://hooks.example.org/hidden';
      },
      ready: false,
    });
    await expect.poll(relay.log).toMatch(/the bot has a webhook.*deleteWebhook/);
    expect(faults.seen(calling('deleteWebhook'))).toEqual([]);
    expect(relay.log()).not.toContain('hidden');
    world.webhook = '';
    world.post({ text: 'hello' });
    await expect.poll(inLobby).toEqual(['hello']);
  });

  test('names a second program that polls with the token', async () => {
    const { world, faults, url, relay, inLobby } = await bridgeTelegram();
    await eventually(() => faults.seen(/getUpdates .*"timeout":25/).length > 0);
    const rival = new AbortController();
    fetch(`${url}/bot${TELEGRAM_TOKEN}/getUpdates?timeout=5`, { signal: rival.signal }).catch(() => {});
    await expect.poll(relay.log).toMatch(/another program is reading updates with this token.*\(409\)/);
    rival.abort();
    world.post({ text: 'hello' });
    await expect.poll(inLobby).toEqual(['hello']);
  });

  test('names privacy mode and its cures, unless the bot is an administrator', async () => {
    const { relay } = await bridgeTelegram({
      before: (world) => {
        world.isPrivate = true;
        world.chat(GROUP).members.set(BOT.id, { status: 'member' });
        return [GROUP, FORUM];
      },
    });
    expect(relay.log()).toMatch(new RegExp(`warn: ${GROUP}: the bot is in privacy mode.*administrator.*/setprivacy`));
    expect(relay.log()).not.toContain(`${FORUM}: the bot is in privacy mode`);
  });

  test('names a chat that the bot is not in, a topic of a chat that has none, and a chat in no bridge', async () => {
    const { world, relay } = await bridgeTelegram({ before: () => ['-1001', `${GROUP}/45`], ready: false });
    await expect.poll(relay.log).toContain('chat not found; check the id, and add the bot to the chat');
    await expect.poll(relay.log).toContain('this chat has no topics');
    world.post({ text: 'hello' }, FORUM);
    await expect.poll(relay.log).toContain(`a message came from ${FORUM} (Forum), which is in no bridge`);
  });

  test('keeps messages while the bot is out of the group', async () => {
    const { world, relay, web, copies } = await bridgeTelegram();
    world.chat(GROUP).members.set(BOT.id, { status: 'kicked' });
    await web.post('lobby', `${FROM_ANN}waits`);
    await expect.poll(relay.log).toMatch(/its messages wait: .*kicked.*add the bot to the chat again/);
    world.setStatus(BOT, { status: 'member' });
    await expect.poll(() => textsOf(copies())).toEqual(['Ann: waits']);
  });

  test('waits as long as retry_after says, and keeps the order', async () => {
    const { faults, relay, web, copies } = await bridgeTelegram();
    faults.add({
      on: /sendMessage .*m2/,
      answer: failure(429, 'Too Many Requests: retry after 1', { retry_after: 1 }),
    });
    for (const text of ['m1', 'm2', 'm3']) await web.post('lobby', FROM_ANN + text);
    await relay.drained();
    expect(textsOf(copies())).toEqual(['Ann: m1', 'Ann: m2', 'Ann: m3']);
    const [refused, repeated] = faults.seen(/sendMessage .*m2/);
    expect(repeated.at - refused.at).toBeGreaterThanOrEqual(1000);
  });

  test('sends again when an answer is lost, and keeps the token out of every error', async () => {
    const { faults, relay, send, copies } = await bridgeTelegram();
    faults.add({ on: /sendMessage .*twice/, reset: true, afterActing: true });
    faults.add({ on: /sendMessage .*never/, answer: failure(400, `Bad Request: /bot${TELEGRAM_TOKEN}/sendMessage`) });
    await send('twice');
    await send('never');
    expect(textsOf(copies())).toEqual(['Ann: twice', 'Ann: twice']);
    expect(relay.deadLetters()).toEqual(['Telegram answered 400: Bad Request: /bot…/sendMessage']);
    expect(relay.log()).not.toContain(SECRET);
  });
});

describe('updates', () => {
  test('are confirmed only once they are stored', async () => {
    const { world, faults, relay, inLobby } = await bridgeTelegram();
    const lock = new Sqlite(relay.databaseFile).exec('BEGIN IMMEDIATE');
    world.post({ text: 'held' });
    await expect.poll(relay.log).toContain('database is locked');
    expect(world.queue).toHaveLength(1);
    expect(faults.seen(/getUpdates .*offset/)).toEqual([]);
    lock.close();
    await expect.poll(inLobby).toEqual(['held']);
    await expect.poll(() => world.queue).toEqual([]);
  });

  test('are read over several pages after downtime, up to catch_up, with an album across two', async () => {
    const { world, relay, web } = await bridgeTelegram({ account: { catch_up: 105 } });
    await relay.stop();
    const date = now() - 60;
    for (let n = 1; n <= 98; n++) world.post({ text: `m${n}`, date });
    for (let n = 0; n < 4; n++) world.post({ photo: world.photo(), media_group_id: '9', date });
    for (let n = 100; n <= 108; n++) world.post({ text: `m${n}`, date });
    await relay.start();
    world.post({ text: 'live', date: now() + 1 });
    await expect.poll(async () => (await web.texts('lobby')).at(-1)).toBe('live');
    const texts = (await web.texts('lobby')).map((text) => text.replace(/<img[^>]*>/g, '▣'));
    const numbered = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, n) => `m${from + n}`);
    const notice = '[3 messages from while the bridge was away did not cross]';
    expect(texts).toEqual([...numbered(8, 98), '▣▣▣▣', ...numbered(100, 105), notice, 'live']);
  });

  test('go on when Telegram numbers them anew', async () => {
    const { world, inLobby } = await bridgeTelegram();
    world.post({ text: 'one' });
    await eventually(async () => (await inLobby()).length === 1 && world.queue.length === 0);
    world.nextUpdate = 3_000_000;
    world.post({ text: 'two' });
    await expect.poll(inLobby).toEqual(['one', 'two']);
    await expect.poll(() => world.queue).toEqual([]);
  });

  test('that are malformed hold up no others', async () => {
    const { world, faults, relay, inLobby } = await bridgeTelegram();
    faults.add({ on: /getUpdates .*offset/, answer: { status: 200, body: { page: 'of a proxy' } } });
    world.push('message', { message_id: 'x', chat: null });
    world.post({ text: 'odd', entities: [7, { type: 'bold', offset: -5, length: 900 }], photo: 'none' });
    world.post({ rich_message: JSON.parse(`${'{"blocks":['.repeat(50)}${']}'.repeat(50)}`) });
    await expect.poll(relay.log).toContain('an answer of an unexpected shape');
    world.post({ text: 'fine' });
    await expect.poll(inLobby).toEqual(['<b>odd</b>', '…', 'fine']);
    expect(relay.log()).toContain('is not as Telegram describes it');
  });

  test('keep the digits of ids past 2^53', async () => {
    const [chat, from] = ['-9007199254740993', { id: 9007199254740995n, first_name: 'Big' }];
    const { world, arrived, send, copies } = await bridgeTelegram({
      before: (world) => {
        world.addChat(chat, { type: 'supergroup', title: 'Large' });
        world.users.set(from.id, from);
        return [chat];
      },
    });
    world.post({ from, text: 'hello' }, chat);
    expect((await arrived(1))[0].content).toBe('<author id="9007199254740995" name="Big"/>hello');
    await send('<at id="9007199254740995"/>');
    expect(copies(chat)).toMatchObject([{ text: 'Ann: @Big', entities: [{}, { type: 'text_mention', user: from }] }]);
  });
});

describe('a group that becomes a supergroup', () => {
  const inBasic = { before: () => [BASIC] };

  test('is followed at once, and after a restart', async () => {
    const { world, relay, inLobby, send, copies } = await bridgeTelegram(inBasic);
    world.post({ text: 'before' }, BASIC);
    world.upgrade(SUPERGROUP);
    world.post({ text: 'after' }, SUPERGROUP);
    await expect.poll(inLobby).toEqual(['before', 'after']);
    expect(relay.log()).toContain(`${BASIC} has become a supergroup, and its bridges move to ${SUPERGROUP}`);
    await relay.restart();
    world.post({ text: 'later' }, SUPERGROUP);
    await expect.poll(inLobby).toEqual(['before', 'after', 'later']);
    await send('back');
    expect(textsOf(copies(SUPERGROUP))).toEqual(['Ann: back']);
  });

  test('gets what was waiting, in order, when a send is the first to find out', async () => {
    const { world, faults, relay, web, copies } = await bridgeTelegram(inBasic);
    const release = faults.hold(calling('sendMessage'));
    for (const text of ['1', '2', '3']) await web.post('lobby', FROM_ANN + text);
    world.upgrade(SUPERGROUP, { isTold: false });
    release();
    await expect.poll(() => textsOf(copies(SUPERGROUP))).toEqual(['Ann: 1', 'Ann: 2', 'Ann: 3']);
    expect(relay.deadLetters()).toEqual([]);
  });

  test('is followed when that happened during downtime, and its updates have expired', async () => {
    const { world, relay, inLobby } = await bridgeTelegram(inBasic);
    await relay.stop();
    world.post({ text: 'before' }, BASIC);
    world.upgrade(SUPERGROUP, { isTold: false });
    world.post({ text: 'after' }, SUPERGROUP);
    await relay.start();
    await expect.poll(inLobby).toEqual(['before', 'after']);
  });
});

describe('rooms', () => {
  test.each([FORUM, `${FORUM}/1`])('%s is the General topic, and each other topic is a room', async (general) => {
    const { world, web, relay, inLobby, send, copies } = await bridgeTelegram({
      before: (world) => {
        world.post({ text: 'early' }, FORUM);
        return [general, `${FORUM}/${world.openTopic('Plans')}`];
      },
    });
    const [topic, unbridged] = [3, world.openTopic('Private')];
    world.post({ text: 'elsewhere', topic: unbridged }, FORUM);
    const id = world.post({ text: 'in the topic', topic }, FORUM);
    world.react(id, ['👍'], FORUM);
    world.post({ text: 'in general' }, FORUM);
    await expect.poll(inLobby).toEqual(['early', 'in general']);
    await relay.drained();
    const [copy, ...more] = await web.list('other');
    expect([copy.content.replace(/<author[^>]*>/, ''), more]).toEqual(['in the topic', []]);
    expect(await web.reactors('other', copy.id, '👍')).toEqual(['web']);
    await send('to general');
    await web.post('other', `${FROM_ANN}to the topic`).then(relay.drained);
    expect(copies(FORUM).map(({ text, message_thread_id }) => [text, message_thread_id])).toEqual([
      ['Ann: to general', undefined],
      ['Ann: to the topic', topic],
    ]);
  });

  test("a channel speaks under its name and picture, and its discussion group's repeats make no loop", async () => {
    const { world, web, inLobby, arrived, send, copies } = await bridgeTelegram({ before: () => [CHANNEL, GROUP] });
    const { info } = world.chat(CHANNEL);
    world.avatars.set(info.id, world.store(PIXEL).file_unique_id);
    const id = world.post({ text: 'news', author_signature: 'Editor' }, CHANNEL);
    expect((await arrived(1))[0].content).toMatch(/^<author id="-\d+" name="News \(Editor\)" avatar="[^"]+"\/>news$/);
    world.edit(id, { text: 'news!' }, CHANNEL);
    await expect.poll(inLobby).toEqual(['news!']);
    await send('hello');
    expect(textsOf(copies(CHANNEL))).toEqual(['news!', 'Ann: hello']);
    const forward_origin = { type: 'channel', chat: info, message_id: 3 };
    world.post({ text: 'Ann: hello', sender_chat: info, is_automatic_forward: true, forward_origin });
    world.post({ text: 'a comment' });
    await expect.poll(() => web.texts('other')).toEqual(['a comment']);
  });

  test('an anonymous administrator speaks as the group, and is no bot', async () => {
    const { world, relay, arrived } = await bridgeTelegram();
    const stream = await listen(relay.url);
    world.post({ text: 'rules', from: ANONYMOUS, sender_chat: world.chat(GROUP).info });
    expect((await arrived(1))[0].content).toBe(`<author id="${GROUP}" name="Group"/>rules`);
    expect((await stream.next('message-created')).user).toEqual({ id: GROUP, name: 'Group', nick: 'Group' });
  });

  test('a join crosses once, though Telegram tells it twice', async () => {
    const { world, inLobby } = await bridgeTelegram({ rules: { joins: true } });
    const newcomer = { id: 42n, first_name: 'New' };
    world.setStatus(newcomer, { status: 'member' });
    world.post({ from: newcomer, new_chat_members: [newcomer] });
    world.post({ from: newcomer, left_chat_member: newcomer });
    world.setStatus(newcomer, { status: 'left' });
    world.post({ text: 'end' });
    await expect.poll(inLobby).toEqual(['<i me>joined</i>', '<i me>left</i>', 'end']);
  });
});

describe('marks', () => {
  test('a second reaction, and one that Telegram lacks, go as words, also after a restart', async () => {
    const { world, relay, web, arrived, copies } = await bridgeTelegram();
    const id = world.post({ text: 'vote' });
    const [copy] = await arrived(1);
    const react = (emoji: string, active = true) => web.react('lobby', copy.id, emoji, active).then(relay.drained);
    await react('🥦');
    await react('❤️');
    await relay.restart();
    await react('👍');
    await react('👍', false);
    expect(world.botReactions(id)).toEqual(['❤']);
    expect(textsOf(copies()).map((text) => /(reacted with|took back) \S+/.exec(text)?.[0])).toEqual([
      'reacted with 🥦',
      'reacted with 👍',
      'took back 👍',
    ]);
    await react('❤️', false);
    await react('🔥');
    expect([world.botReactions(id), relay.deadLetters()]).toEqual([['🔥'], []]);
  });

  test("a person's changed reaction crosses as other platforms write it", async () => {
    const { world, web, arrived } = await bridgeTelegram();
    const id = world.post({ text: 'vote' });
    const [copy] = await arrived(1);
    world.react(id, ['👍']);
    world.react(id, ['❤', { type: 'paid' }, { type: 'custom_emoji', custom_emoji_id: '5368324170671202286' }]);
    const reactors = () => Promise.all(['👍', '❤️', '🦊'].map((emoji) => web.reactors('lobby', copy.id, emoji)));
    await expect.poll(reactors).toEqual([[], ['web'], ['web']]);
  });

  test('pins and typing cross, and a pin that the bot may not make goes as words', async () => {
    const { world, faults, relay, web, arrived, copies } = await bridgeTelegram();
    const ids = ['a', 'b', 'c'].map((text) => world.post({ text }));
    const [a, b, c] = (await arrived(3)).map(({ id }) => ({ channel_id: 'lobby', message_id: id }));
    const pinned = async () => (await web.call('pin.list', a)).data.map(({ id }: any) => id);
    world.pin(ids[0]);
    await expect.poll(pinned).toEqual([a.message_id]);
    await web.call('pin.create', b);
    await web.call('pin.delete', a).then(relay.drained);
    expect([...world.chat(GROUP).pins]).toEqual([Number(ids[1])]);
    world.chat(GROUP).members.set(BOT.id, { status: 'member' });
    await web.call('pin.create', c).then(relay.drained);
    expect(textsOf(copies())).toEqual([expect.stringMatching(/pinned Telegram User: c$/)]);
    await web.call('typing.create', a);
    await expect.poll(() => faults.seen(calling('sendChatAction')).length).toBe(1);
  });

  test('a copy that was deleted unheard fails no edit or reply, and one too old to delete names the rule', async () => {
    const { world, relay, web, send, copies } = await bridgeTelegram();
    const [gone, old] = [await send('gone'), await send('old')];
    world.remove(copies()[0].message_id);
    await send(`<quote id="${gone}"/>reply`);
    await web.edit('lobby', gone, 'edited');
    await web.edit('lobby', old, '<span>old</span>').then(relay.drained);
    expect([textsOf(copies()), relay.deadLetters()]).toEqual([['Ann: old', 'Ann: reply'], []]);
    copies()[0].date -= 49 * 3600;
    await web.remove('lobby', old).then(relay.drained);
    expect(relay.deadLetters()).toEqual([expect.stringContaining('bots delete only for 48 hours')]);
  });
});

describe('the API', () => {
  const member = { guild_id: GROUP, user_id: String(PERSON.id) };

  test('describes chats and people, and passes on native calls', async () => {
    const { api, relay } = await bridgeTelegram();
    const user = { id: member.user_id, name: 'tg_user', nick: 'Telegram User', avatar: expect.any(String) };
    expect(await api.call('user.get', member)).toEqual(user);
    expect(await api.call('guild.member.get', member)).toEqual({ user });
    expect(await api.call('user.channel.create', member)).toEqual({ id: user.id, type: 1, name: user.nick });
    for (const [method, params] of [
      ['guild.get', { guild_id: '@name' }],
      ['guild.member.get', { ...member, user_id: '99' }],
      ['channel.get', { channel_id: `${GROUP}/7` }],
      ['message.delete', { channel_id: GROUP, message_id: String(2 ** 32 + 2) }],
      ['pin.delete', { channel_id: GROUP, message_id: '0' }],
    ] as const) {
      expect([method, (await api.request(method, params)).status]).toEqual([method, 404]);
    }
    const native = await fetch(`${relay.url}/v1/internal/getChat?chat_id=${GROUP}`, { headers: api.loginHeaders });
    expect(await native.json()).toMatchObject({ ok: true, result: { title: 'Group' } });
  });

  test('makes, renames, mutes and deletes topics, and renames and mutes a group', async () => {
    const { world, api, relay } = await bridgeTelegram();
    const stream = await listen(relay.url);
    const [{ topics }, group] = [world.chat(FORUM), world.chat(GROUP)];
    const channel = await api.call('channel.create', { guild_id: FORUM, data: { name: 'Plans' } });
    expect((await stream.next('channel-added')).channel).toEqual(channel);
    const before = group.permissions;
    for (const channel_id of [channel.id, GROUP]) {
      await api.call('channel.update', { channel_id, data: { name: 'Renamed' } });
      await api.call('channel.mute', { channel_id, duration: 60_000 });
    }
    expect((await stream.next('channel-updated')).channel.name).toBe('Renamed');
    expect((await stream.next('guild-updated')).guild).toEqual({ id: GROUP, name: 'Renamed' });
    expect([topics.get(2)?.isClosed, group.permissions]).toEqual([true, { can_send_messages: false }]);
    for (const channel_id of [channel.id, GROUP]) await api.call('channel.mute', { channel_id, duration: 0 });
    expect([topics.get(2)?.isClosed, group.permissions]).toEqual([false, before]);
    await api.call('channel.delete', { channel_id: channel.id });
    expect([topics.size, (await api.request('channel.delete', { channel_id: GROUP })).status]).toEqual([0, 403]);
  });

  test('mutes, removes and admits members, and takes their reactions away', async () => {
    const { world, api, relay, arrived } = await bridgeTelegram();
    const stream = await listen(relay.url);
    const status = (chat = GROUP) => world.chat(chat).members.get(PERSON.id);
    const message_id = world.post({ text: 'vote' });
    await arrived(1);
    world.react(message_id, ['👍']);
    await api.call('reaction.delete', { ...member, channel_id: GROUP, message_id, emoji_id: '👍' });
    expect((await stream.next('reaction-removed')).user.id).toBe(member.user_id);

    await api.call('guild.member.mute', { ...member, duration: 1000 });
    expect(status().until_date).toBeGreaterThan(now());
    await api.call('guild.member.mute', { ...member, duration: 0 });
    expect(status()).toEqual({ status: 'member' });
    for (const guild_id of [GROUP, BASIC]) await api.call('guild.member.kick', { ...member, guild_id });
    await api.call('guild.member.kick', { ...member, guild_id: FORUM, permanent: true });
    expect([GROUP, BASIC, FORUM].map((chat) => status(chat).status)).toEqual(['left', 'left', 'kicked']);

    world.chat(GROUP).requests.add(PERSON.id);
    world.push('chat_join_request', { chat: world.chat(GROUP).info, from: PERSON, date: now() });
    const verdict = { message_id: (await stream.next('guild-member-request')).message.id, approve: true };
    await api.call('guild.member.approve', verdict);
    expect((await stream.next('guild-member-added')).guild.id).toBe(GROUP);
    expect((await api.request('guild.member.approve', verdict)).status).toBe(404);
  });
});
