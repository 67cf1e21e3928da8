import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { Settings } from '../../adapters/slack/settings.js';
import { Sqlite } from '../../src/store/driver.js';
import { leavesOf } from '../stand-ins/slack/blocks.js';
import { APP_TOKEN, BOT_TOKEN, POST_MESSAGE, SLACK, startSlack } from '../stand-ins/slack/index.js';
import {
  BOT,
  CHANNEL,
  GROUP,
  OTHER_CHANNEL,
  PERSON,
  richText,
  SECOND_PERSON,
  section,
  TEAM,
} from '../stand-ins/slack/world.js';
import { download, sourceIn } from '../support/api.js';
import { eventually, PIXEL, serve } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';

const AUTHOR = '<author id="7" name="Remote Person"/>';
const COMPLETE_UPLOAD = /completeUploadExternal/;
const failing = (error: string) => ({ status: 200, body: { ok: false, error } });
const textOf = ({ blocks }: any) =>
  leavesOf(blocks)
    .map(({ text, url }) => text ?? url)
    .join('');

async function bridged({
  account = {},
  bridge = {},
  rooms = [CHANNEL],
  ready = true,
  prepare = (_: Awaited<ReturnType<typeof startSlack>>): unknown => undefined,
} = {}) {
  const slack = await startSlack();
  prepare(slack);
  const relay = await startRelay(
    {
      accounts: { slack: { ...slack.account, ...account }, web: localAccount('lobby') },
      bridges: { main: { rooms: [...rooms.map((room) => `slack/${room}`), 'web/lobby'], ...bridge } },
    },
    { ready },
  );
  const { web } = relay;
  const inSlack = () => slack.world.messages.map(textOf);
  const inLobby = () => web.texts('lobby');
  const send = async (...texts: string[]) => {
    for (const text of texts) await web.post('lobby', AUTHOR + text);
    await relay.drained();
    return inSlack();
  };
  const crossed = (text: string) =>
    eventually(async () => (await web.list('lobby')).find(({ content }) => content.endsWith(text)));
  const logged = (text: string) => expect.poll(relay.log).toContain(text);
  /** Slack would send again what it raised before it noticed, and history would not be needed. */
  const goAway = () => relay.stop().then(() => eventually(() => slack.sockets.clients.size === 0));
  return { ...slack, goAway, relay, web, api: relay.as(SLACK), send, inSlack, inLobby, crossed, logged };
}

test('the settings tell swapped tokens apart', () => {
  const { error } = Settings.safeParse({ bot_token: APP_TOKEN, app_token: BOT_TOKEN });
  expect(error.issues.map(({ message }) => /starts with (\w+)/.exec(message)[1])).toEqual(['xoxb', 'xapp']);
});

test.each(['bot_token', 'app_token'])('a wrong %s is named, and stays out of the log', async (key) => {
  const { relay, logged } = await bridged({ account: { [key]: 'wrong-secret' }, ready: false });
  await logged(`Slack rejects ${key} (invalid_auth)`);
  expect(relay.log()).not.toMatch(/wrong-secret|of-the-stand-in/);
});

test('a message waits while the token is revoked', async () => {
  const { tokens, web, send, logged } = await bridged();
  tokens.bot = 'another';
  await web.post('lobby', 'kept');
  await logged('Slack rejects bot_token');
  tokens.bot = BOT_TOKEN;
  expect(await send()).toEqual(['kept']);
});

test("the manifest's scopes are enough to bridge", async () => {
  const [, text] = /```yaml\n(display_information.*?)```/s.exec(readFileSync('docs/platforms/slack.md', 'utf8'));
  const { world, relay, send, web, crossed } = await bridged({
    rooms: [CHANNEL, '#random'],
    prepare: ({ quirks }) => Object.assign(quirks, { scopes: new Set(parse(text).oauth_config.scopes.bot) }),
  });
  await send(`<img src="${await web.upload(PIXEL)}"/>`);
  expect(world.messages).toMatchObject(Array(2).fill({ username: 'Remote Person', files: [{}] }));
  world.say('hello');
  await crossed('hello');
  expect(relay.log()).not.toMatch(/warn|error/);
});

test('finds channels by name over several pages, and joins a public one', async () => {
  const { world, send, faults } = await bridged({
    rooms: ['#General', '#random'],
    prepare: ({ quirks }) => Object.assign(quirks, { largestPage: 1 }),
  });
  await send('hello');
  expect(world.messages.map(({ channel }) => channel).sort()).toEqual([CHANNEL, OTHER_CHANNEL]);
  expect(faults.seen(/conversations\.list/)).toHaveLength(2);
});

test('a private channel waits for its invitation, also after the bot was removed', async () => {
  const { world, web, send, logged, faults } = await bridged({ rooms: ['#secret'], ready: false });
  const channel = world.channels.find(({ name }) => name === 'secret');
  const invite = () => {
    channel.is_member = true;
    world.raise({ type: 'member_joined_channel', user: BOT, channel: channel.id });
  };
  await logged('write /invite @roomspan in the channel');
  await web.post('lobby', 'one');
  invite();
  await send();
  channel.is_member = false;
  await web.post('lobby', 'two');
  await logged('the bot cannot see this channel');
  invite();
  expect(await send()).toEqual(['one', 'two']);
  expect(faults.seen(POST_MESSAGE)).toHaveLength(3);
});

test('without the scopes, the name goes in the text and a file as a link', async () => {
  const { web, send, logged } = await bridged({
    prepare: ({ quirks }) => ['chat:write.customize', 'files:write'].map((scope) => quirks.scopes.delete(scope)),
  });
  await logged('lacks the scopes chat:write.customize, files:write');
  expect(await send('hello', `<img src="${await web.upload(PIXEL)}"/>`)).toEqual([
    'Remote Person: hello',
    expect.stringMatching(/^Remote Person: .*http:\/\/127/s),
  ]);
});

test('waits as long as Retry-After says, and keeps the order', async () => {
  const { faults, send } = await bridged();
  faults.add({ on: /m2/, answer: { status: 429, headers: { 'retry-after': '1' } } });
  expect(await send('m1', 'm2', 'm3')).toEqual(['m1', 'm2', 'm3']);
  const [first, second] = faults.seen(/m2/);
  expect(second.at - first.at).toBeGreaterThanOrEqual(1000);
});

test('an internal error is settled by the metadata, also in a thread, and a refusal is a dead letter', async () => {
  const { world, faults, send, relay, crossed } = await bridged();
  const root = world.say('root');
  world.say('reply', { thread_ts: root });
  const { id } = await crossed('reply');
  faults.add({ on: POST_MESSAGE, afterActing: true, answer: failing('internal_error') });
  faults.add({ on: /refused/, answer: failing('restricted_action') });
  await send(`<quote id="${id}"/>answer`, 'refused', 'next');
  expect(world.messages.slice(2).map((message) => [textOf(message), message.thread_ts])).toEqual([
    ['Reply to Slack User: replyanswer', root],
    ['next', undefined],
  ]);
  expect(relay.deadLetters()).toEqual([expect.stringContaining('restricted_action')]);
});

test('threads cross between two channels, and a root that is deleted goes everywhere', async () => {
  const { world, inLobby, relay } = await bridged({ rooms: [CHANNEL, OTHER_CHANNEL] });
  const root = world.say('release');
  world.say('tagged', { thread_ts: root });
  world.say('shipped', { thread_ts: root, subtype: 'thread_broadcast' });
  await expect.poll(inLobby).toEqual(['release', '[release] tagged', '[release] shipped']);
  await relay.drained();
  const [copy, ...replies] = world.messages.filter(({ channel }) => channel === OTHER_CHANNEL);
  expect(replies.map(({ thread_ts }) => thread_ts)).toEqual([copy.ts, copy.ts]);
  world.remove(root);
  await expect.poll(inLobby).toEqual(['[release] tagged', '[release] shipped']);
});

test('an envelope is acknowledged only once it is stored', async () => {
  const { world, relay, unacknowledged, inLobby, logged } = await bridged();
  const other = new Sqlite(relay.databaseFile).exec('BEGIN IMMEDIATE');
  world.say('held');
  await logged('an event waits');
  expect(unacknowledged.size).toBe(1);
  other.close();
  await expect.poll(() => unacknowledged.size).toBe(0);
  await expect.poll(inLobby).toEqual(['held']);
});

test('a repeated envelope and malformed frames change nothing', async () => {
  const { world, relay, deliver, unacknowledged, inLobby, ...slack } = await bridged();
  world.say('once');
  const [envelope] = unacknowledged.values();
  const [socket] = slack.sockets.clients;
  for (const frame of [JSON.stringify(envelope), 'null', '{', '[]', Buffer.from([255])]) socket.send(frame);
  for (const payload of [undefined, {}, { type: 'app_rate_limited' }]) deliver('events_api', payload);
  for (const type of ['message', 'close', 'error', 'reaction_added', 'user_change']) world.raise({ type });
  world.say('after');
  await expect.poll(inLobby).toEqual(['once', 'after']);
  await expect.poll(() => unacknowledged.size).toBe(0);
  expect(relay.log()).not.toContain('not connected');
});

test.each([
  ['refresh_requested', 'asks for a new connection'],
  ['link_disabled', 'Socket Mode is off'],
])('connects anew after %s, and misses nothing', async (reason, cause) => {
  const { world, sockets, inLobby, logged } = await bridged();
  for (const socket of sockets.clients) socket.send(JSON.stringify({ type: 'disconnect', reason }));
  await logged(cause);
  world.say('meanwhile');
  await expect.poll(inLobby).toEqual(['meanwhile']);
  expect(sockets.clients.size).toBe(1);
});

test('a connection that was given up while Slack named its address is not opened', async () => {
  let release = () => {};
  const { world, faults, relay, sockets, inLobby } = await bridged({
    ready: false,
    prepare: ({ faults }) => {
      release = faults.hold(/connections\.open/);
    },
  });
  await eventually(() => faults.seen(/connections\.open/).length > 0);
  await relay.stop();
  release();
  await relay.start().then(relay.ready);
  world.say('hello');
  await expect.poll(inLobby).toEqual(['hello']);
  expect(sockets.clients.size).toBe(1);
});

test('catches up over several pages, with replies in their place, through a rate limit', async () => {
  const { world, quirks, faults, relay, inLobby, crossed, goAway } = await bridged();
  const old = world.say('old');
  await crossed('old');
  await goAway();
  quirks.largestPage = 2;
  faults.add({ on: /history.*"cursor"/, answer: { status: 429, headers: { 'retry-after': '1' } } });
  const root = world.say('new');
  for (const n of [1, 2, 3]) for (const thread_ts of [old, undefined, root]) world.say(`${n}`, { thread_ts });
  world.add({ subtype: 'channel_join', user: PERSON, text: 'has joined' });
  await relay.start();
  const missed = [1, 2, 3].flatMap((n) => [`[old] ${n}`, `${n}`, `[new] ${n}`]);
  await expect.poll(inLobby).toEqual(['old', 'new', ...missed]);
});

test('catches up on edits, deletions, reactions and pins, also in threads', async () => {
  const { world, relay, web, inLobby, crossed, goAway } = await bridged();
  const [root, gone] = [world.say('root'), world.say('gone')];
  const [reply, goneReply] = ['teh reply', 'gone too'].map((text) => world.say(text, { thread_ts: root }));
  await crossed('gone too');
  await goAway();
  world.edit(reply, 'the reply');
  for (const ts of [gone, goneReply]) world.remove(ts);
  for (const user of [PERSON, SECOND_PERSON]) world.react(root, 'tada', true, user);
  world.pin(root);
  await relay.start();
  await expect.poll(inLobby).toEqual(['root', '[root] the reply']);
  const { id } = await crossed('root');
  expect((await web.call('pin.list', { channel_id: 'lobby' })).data).toMatchObject([{ id }]);
  world.react(root, 'tada', false);
  world.say('end');
  await crossed('end');
  expect(await web.reactors('lobby', id, '🎉')).toEqual(['web']);
});

test('catches up on a thread whose first message is far back, and tells what is past the limit', async () => {
  let root = '';
  const { world, relay, inLobby, crossed, unacknowledged, goAway } = await bridged({
    account: { catch_up: 2 },
    prepare: ({ world }) => {
      [root] = Array.from({ length: 450 }, (_, n) => world.say('ancient', { ts: `1600000000.${100_000 + n}` }));
    },
  });
  world.say('seen', { thread_ts: root });
  await crossed('seen');
  await eventually(() => unacknowledged.size === 0);
  await goAway();
  for (let n = 0; n < 250; n++) world.say(`${n}`);
  world.say('missed', { thread_ts: root });
  await relay.start();
  await crossed('missed');
  expect((await inLobby()).slice(-3)).toEqual([
    expect.stringContaining('[249 messages'),
    '249',
    expect.stringContaining('ancient] missed'),
  ]);
});

test("a link's preview is no edit, and a bot's unmarked one is", async () => {
  const { world, relay, inLobby } = await bridged();
  const stream = await listen(relay.url);
  const linked = world.find(world.say('link'));
  const status = world.add({ subtype: 'bot_message', bot_id: 'B0OTHER', text: 'running' });
  world.change(linked, { attachments: [{ from_url: 'https://example.org', title: 'Preview' }] });
  world.change(status, { text: '*done*' });
  await expect.poll(inLobby).toEqual(['link', '<b>done</b>']);
  const { message, user } = await stream.next('message-updated');
  expect([message.id, user]).toMatchObject([status.ts, { name: 'Incoming Hook', is_bot: true }]);
});

test("another bot that posts under a copy's name is not an echo", async () => {
  const { world, send, inLobby } = await bridged();
  await send('same');
  world.add({ ...world.messages[0], ts: world.nextTs(), bot_id: 'B0OTHER' });
  await expect.poll(inLobby).toEqual(['same', 'same']);
});

test("names mentions and the workspace's emoji, and writes them back", async () => {
  const { world, relay, send } = await bridged({ bridge: { mass_pings: true } });
  Object.assign(world.emoji, { partycat: `${world.url}/avatars/cat.png`, cat2b: 'alias:partycat' });
  const stream = await listen(relay.url);
  const mentions = [
    { type: 'user', user_id: SECOND_PERSON },
    { type: 'channel', channel_id: OTHER_CHANNEL },
    { type: 'usergroup', usergroup_id: GROUP },
    ...['cat2b', 'nosuch'].map((name) => ({ type: 'emoji', name })),
  ];
  world.say('', { blocks: richText(section(...mentions)) });
  expect((await stream.next('message-created')).message.content).toBe(
    `<at id="${SECOND_PERSON}" name="Second User"/><sharp id="${OTHER_CHANNEL}" name="random"/>` +
      `<at role="${GROUP}" name="staff"/><emoji id=":cat2b:" name="cat2b" src="${world.emoji.partycat}"/>:nosuch:`,
  );
  await relay.drained();
  await send(
    `<at id="${PERSON}"/><at type="here"/><emoji name="PartyCat"/><at id="${SECOND_PERSON}" name="stranger"/>`,
  );
  expect(leavesOf(world.messages[1].blocks)).toEqual([
    { type: 'user', user_id: PERSON },
    { type: 'broadcast', range: 'here' },
    { type: 'emoji', name: 'partycat' },
    { type: 'text', text: '@stranger' },
  ]);
});

test("carries skin tones, the workspace's reactions, pins and joins", async () => {
  const { world, web, api, relay, crossed } = await bridged({ bridge: { joins: true } });
  world.emoji.partycat = `${world.url}/avatars/cat.png`;
  const [ts, { id }] = [world.say('vote'), await crossed('vote')];
  for (const emoji of ['👍🏽', '❤', ':partycat:']) await web.react('lobby', id, emoji);
  await web.call('pin.create', { channel_id: 'lobby', message_id: id });
  await relay.drained();
  expect(world.find(ts).reactions.map(({ name }: any) => name)).toEqual(['+1::skin-tone-4', 'heart', 'partycat']);
  const target = { channel_id: CHANNEL, message_id: ts };
  await api.call('pin.create', target);
  expect((await api.call('pin.list', target)).data).toMatchObject([{ id: ts, content: 'vote' }]);
  expect((await api.request('reaction.delete', { ...target, emoji_id: '🎉', user_id: PERSON })).status).toBe(403);
  await api.call('pin.delete', target);
  expect(world.find(ts).pinned_to).toBeUndefined();
  await relay.drained();
  world.pin(ts);
  world.raise({ type: 'member_joined_channel', user: SECOND_PERSON, channel: CHANNEL });
  expect((await crossed('joined</i>')).content).toContain('Second User');
  expect((await web.call('pin.list', { channel_id: 'lobby' })).data).toMatchObject([{ id }]);
});

test("a file's private address is not passed on, the token goes to no other host, and a page is no file", async () => {
  const { world, relay } = await bridged();
  const asked: unknown[] = [];
  const elsewhere = await serve((request, response) => void response.end(String(asked.push(request.url))));
  const stream = await listen(relay.url);
  const [good, foreign, withheld] = [PIXEL, PIXEL, undefined].map((bytes) => world.store('a.png', 'image/png', bytes));
  foreign.url_private = `${elsewhere.url}/a.png`;
  const sources: string[] = [];
  for (const file of [good, foreign, withheld]) {
    const ts = world.say('', { subtype: 'file_share', files: [file] });
    sources.push(sourceIn((await stream.next('message-created', ({ message }) => message.id === ts)).message.content));
  }
  expect(await download(relay.url, sources[0])).toEqual(PIXEL);
  for (const source of sources.slice(1)) await expect(download(relay.url, source)).rejects.toThrow('does not hand out');
  expect(asked).toEqual([]);
  expect(JSON.stringify(stream.events) + relay.log()).not.toMatch(/files-pri|xoxb/);
});

test('a message with files holds its place while Slack scans them, and its caption is edited in place', async () => {
  const { world, quirks, faults, web, send, inLobby } = await bridged();
  quirks.scan = eventually(() => faults.seen(/files\.info/).length > 0);
  const image = `<img src="${await web.upload(PIXEL)}"/>`;
  const id = await web.post('lobby', `${AUTHOR}my dog${image}`);
  expect(await send('next')).toEqual(['my dog', 'next']);
  await web.edit('lobby', id, `my cat${image}`);
  expect(await send()).toEqual(['my cat', 'next']);
  expect([world.files.size, (await inLobby()).length]).toEqual([1, 2]);
});

test('files whose answer is lost are shown once, also across a restart', async () => {
  const { world, faults, web, relay, send } = await bridged();
  faults.add({ on: COMPLETE_UPLOAD, reset: true, afterActing: true });
  const recover = faults.add({ on: /files\.info/, times: Infinity, answer: { status: 503 } });
  await web.post('lobby', `${AUTHOR}look<img src="${await web.upload(PIXEL)}"/>`);
  await eventually(() => world.messages.length > 0);
  await relay.stop();
  recover();
  await relay.start();
  expect(await send('next')).toEqual(['look', 'next']);
  expect(faults.seen(COMPLETE_UPLOAD)).toHaveLength(1);
});

test('posts buttons, and reports presses and commands without their secrets', async () => {
  const { world, api, relay, deliver, unacknowledged } = await bridged();
  const stream = await listen(relay.url);
  const ts = await api.post(CHANNEL, 'Sure?<button id="yes" theme="primary">Yes</button>');
  const [button] = world.find(ts).blocks[1].elements;
  expect(button).toMatchObject({ text: { text: 'Yes' }, style: 'primary' });
  const secrets = { token: 'hidden', response_url: `${world.url}/hidden` };
  deliver('interactive', {
    ...secrets,
    type: 'block_actions',
    user: { id: PERSON },
    channel: { id: CHANNEL },
    message: { ts },
    actions: [button],
  });
  deliver('slash_commands', {
    ...secrets,
    command: '/roll',
    text: '2 d6',
    user_id: PERSON,
    channel_id: CHANNEL,
    trigger_id: '1.2',
  });
  expect(await stream.next('interaction/button')).toMatchObject({ button: { id: 'yes' }, message: { id: ts } });
  expect((await stream.next('interaction/command')).argv).toMatchObject({ name: 'roll', arguments: ['2', 'd6'] });
  expect(JSON.stringify(stream.events)).not.toContain('hidden');
  await expect.poll(() => unacknowledged.size).toBe(0);
});

test('serves channels, people and user groups, with their events', async () => {
  const { world, quirks, api, relay } = await bridged();
  const stream = await listen(relay.url);
  const guild = { guild_id: TEAM };
  const ids = async (method: string, params = {}) =>
    (await api.call(method, { ...guild, ...params })).data.map(({ id, user }: any) => id ?? user.id);
  expect(await ids('guild.list')).toEqual([TEAM]);
  expect((await api.request('guild.get', { guild_id: 'T0OTHER' })).status).toBe(404);

  const { id: channel_id } = await api.call('channel.create', { ...guild, data: { name: 'made' } });
  await api.call('channel.update', { channel_id, data: { name: 'renamed' } });
  expect((await stream.next('channel-added')).channel).toMatchObject({ id: channel_id, name: 'made' });
  expect((await stream.next('channel-updated')).channel.name).toBe('renamed');
  expect((await api.request('channel.create', { ...guild, data: { name: 'No Good' } })).status).toBe(400);
  expect(await ids('channel.list')).toEqual([OTHER_CHANNEL, CHANNEL, channel_id]);
  const direct = await api.call('user.channel.create', { user_id: PERSON });
  expect(world.find(await api.post(direct.id, 'psst'), direct.id).user).toBe(BOT);
  expect(direct.type).toBe(1);

  expect(await api.call('user.get', { user_id: PERSON })).toMatchObject({ name: 'person', nick: 'Slack User' });
  expect((await api.request('user.get', { user_id: 'U0NOBODY' })).status).toBe(404);
  expect(await api.call('guild.member.get', { ...guild, user_id: SECOND_PERSON })).toMatchObject({
    nick: 'Second User',
  });
  quirks.largestPage = 2;
  expect(await ids('guild.member.list', { next: (await api.call('guild.member.list', guild)).next })).toEqual([
    SECOND_PERSON,
  ]);

  const { id: role_id } = await api.call('guild.role.create', { ...guild, data: { name: 'Ops' } });
  await api.call('guild.role.update', { ...guild, role_id, data: { name: 'Crew' } });
  expect((await stream.next('guild-role-created')).role.id).toBe(role_id);
  expect((await api.call('guild.role.list', guild)).data[1]).toEqual({ id: role_id, name: 'Crew' });
  await api.call('guild.member.role.set', { ...guild, role_id: GROUP, user_id: SECOND_PERSON });
  await api.call('guild.member.role.unset', { ...guild, role_id: GROUP, user_id: PERSON });
  expect(await ids('guild.member.role.list', { user_id: SECOND_PERSON })).toEqual([GROUP]);
  expect(await ids('guild.member.role.list', { user_id: PERSON })).toEqual([]);

  world.raise({ type: 'team_join', user: { id: 'U0NEW', name: 'new' } });
  world.raise({ type: 'user_change', user: { id: 'U0NEW', name: 'new', deleted: true } });
  world.raise({ type: 'emoji_changed', subtype: 'add', name: 'wow' });
  world.raise({ type: 'channel_deleted', channel: channel_id });
  for (const type of ['guild-member-added', 'guild-member-removed', 'guild-emoji-added', 'channel-removed']) {
    expect((await stream.next(type)).guild.id).toBe(TEAM);
  }
  const native = await fetch(`${relay.url}/v1/internal/auth.test`, { headers: api.loginHeaders });
  expect(await native.json()).toMatchObject({ ok: true, user_id: BOT });
});
