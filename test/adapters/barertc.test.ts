import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromChatHtml, textOf } from '../../adapters/barertc/inbound.js';
import { toChatMarkdown } from '../../adapters/barertc/outbound.js';
import { toPlainText } from '../../src/markup/plain.js';
import { parseContent } from '../../src/protocol/parse.js';
import { serializeContent } from '../../src/protocol/serialize.js';
import { AUTHOR } from '../contract/bridged.js';
import { asDisplayed, BARERTC, startBareRtc } from '../stand-ins/barertc.js';
import { eventually, PIXEL } from '../support/basics.js';
import { listen } from '../support/events.js';
import { localAccount, startRelay } from '../support/relay.js';

type Server = Awaited<ReturnType<typeof startBareRtc>>;

async function bridge(server: Server, settings = {}, { room = 'lobby', ready = true } = {}) {
  const alice = server.person('alice', { nick: 'Alice A', img: '/a.png', op: true });
  const accounts = { chat: { ...server.account, ...settings }, web: localAccount('probe') };
  const relay = await startRelay({ accounts, bridges: { main: [`chat/${room}`, 'web/probe'] } }, { ready });
  const crossed = (...texts: string[]) => expect.poll(() => relay.web.texts('probe')).toEqual(texts);
  const posted = () =>
    server.shown.map(({ message }) => (message.startsWith('<img') ? '[picture]' : asDisplayed(message).text));
  return { server, alice, relay, web: relay.web, api: relay.as(BARERTC), crossed, posted };
}

const bridged = async (settings = {}, options = {}) => bridge(await startBareRtc(options), settings);

test('never lets text become a command, even for an operator', async () => {
  const { server, web, api, posted } = await bridged({ operator: true });
  await api.post('lobby', '/kick alice');
  await web.post('probe', '<author id="1" name="/ban alice"/>1');
  await expect.poll(posted).toEqual(['/kick alice', '/ban alice: 1']);
  expect(server.commands).toEqual([]);
});

test('any text stays that text, in one line of HTML', () => {
  const signs = [
    '/',
    '<',
    '>',
    '&',
    '&amp;',
    '"',
    '*',
    '\\',
    '\n',
    '\t',
    ' ',
    'a',
    ';',
    '</div>',
    'https://a.example/',
  ];
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...signs) }), (text) => {
      const markdown = toChatMarkdown([text]);
      expect(markdown).toMatch(/^<div>[^\n\t]*<\/div>$/);
      const shown = asDisplayed(markdown);
      expect(shown.text).toBe(toPlainText([text]));
      expect(shown.tags.filter((tag) => !/^(div|a|br)$/.test(tag))).toEqual([]);
    }),
  );
});

test('reads any HTML without failing', () => {
  const pieces = ['<p>', '</p>', '<a href="#">', '<img src="', 'data:', '">', '<iframe>', '<b>', '&', 'x', '<'];
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...pieces) }), (html) => {
      expect(textOf(html)).toBeTypeOf('string');
    }),
  );
});

test.each([
  ['<b>a</b> <u>b</u>', '<b>a</b> <u>b</u>'],
  ['https://a.example/?a&amp;b.', '<a href="https://a.example/?a&amp;b">https://a.example/?a&amp;b</a>.'],
  ['<code>https://a.example</code>', '<code>https://a.example</code>'],
  ['<code-block>a\n\tb</code-block>', '<pre><code>a&#10;&#9;b</code></pre>'],
  ['<ol start="3"><li>a</li></ol>', '<ol><li value="3">a</li></ol>'],
])('writes %j', (content, html) => {
  expect(toChatMarkdown(parseContent(content))).toBe(`<div>${html}</div>`);
});

test.each([
  ['<p><strong>a</strong> &lt;b&gt; &#39;c&#39;</p>', "<strong>a</strong> &lt;b&gt; 'c'"],
  ['<p>see</p><iframe class="youtube-embed" src="https://www.youtube.com/embed/x"></iframe>', 'see'],
  ['<h1><a href="#a" rel="nofollow"><span></span></a>a</h1>', '<p heading="1"><b>a</b></p>'],
  ['<p><img src="https://a.example/a.png" alt="a"></p>', '<img src="https://a.example/a.png" title="a"/>'],
  ['<p><img src="internal:local/web/files/1" alt="a"></p>', 'a'],
])('reads %j', (html, content) => {
  expect(serializeContent(fromChatHtml(html))).toBe(content);
});

test.each([
  [{ api_key: 'wrong-secret' }, 'rejects api_key; copy AdminAPIKey'],
  [{ api_key: undefined }, 'Server side authentication is required."; a server that requires JWT needs api_key'],
])('names a refused login, and keeps the key out of the log (%#)', async (settings, cause) => {
  const { relay } = await bridge(await startBareRtc(), settings, { ready: false });
  await expect.poll(relay.log).toContain(cause);
  expect(relay.log()).not.toContain('wrong-secret');
});

test('gets a new token for each connection, and waits when signing is limited', async () => {
  const { server, alice, crossed } = await bridged({ nick: 'Bridge', vip: true });
  server.tokens.clear();
  server.faults.add({ on: /authenticate/, answer: { status: 429, headers: { 'retry-after': '1' } } });
  server.drop();
  alice.say('back');
  await crossed('back');
  expect([...server.tokens.values()]).toEqual([{ sub: 'roomspan', nick: 'Bridge', op: false, vip: true }]);
});

test('adopts the name that it is given, and hears whoever has its own', async () => {
  const server = await startBareRtc({ requiresJwt: false });
  const namesake = server.person('roomspan');
  const { relay, web, crossed } = await bridge(server);
  await web.post('probe', 'ours').then(relay.drained);
  namesake.say('theirs');
  await crossed('ours', 'theirs');
  expect(server.shown[0].username).toBe('roomspan 2');
  const { features } = await relay.as({ ...BARERTC, userId: 'roomspan 2' }).call('login.get');
  expect(features).not.toContain('guild.member.kick');
});

test('stays away for a while when it is signed out', async () => {
  const { server, relay } = await bridged();
  server.signOut(server.named('roomspan'));
  await expect.poll(relay.log).toMatch(/next try in 30 s: .*kicked or banned/);
  await expect.poll(() => server.clients.size).toBe(0);
});

test('learns the id of a censored message from its echo', async () => {
  const { server, relay, web, posted } = await bridged();
  server.state.censored = 'rude';
  const id = await web.post('probe', 'a rude word');
  await expect.poll(posted).toEqual(['web: a **** word']);
  await web.remove('probe', id).then(relay.drained);
  expect([posted(), relay.deadLetters()]).toEqual([[], []]);
});

test('names the cure when it may not take back a copy from an earlier connection', async () => {
  const { relay, web } = await bridged();
  const id = await web.post('probe', 'one');
  await relay.drained().then(relay.restart);
  await web.remove('probe', id);
  await expect.poll(relay.deadLetters).toEqual([expect.stringContaining('`operator: true`')]);
});

test('follows takebacks and toggles across a restart, with ids beyond 2^53', async () => {
  const { server, alice, relay, web, api, crossed, posted } = await bridged({ operator: true }, { firstId: 2n ** 53n });
  const [theirs, gone] = [alice.say('theirs'), alice.say('gone')];
  await crossed('theirs', 'gone');
  const [copy] = await web.list('probe');
  const ours = await web.post('probe', 'ours');
  await api.react('lobby', theirs, '👍');
  alice.react(theirs, '🎉');
  await expect.poll(() => web.reactors('probe', copy.id, '🎉')).toEqual(['web']);
  server.state.recent = [];
  await relay.drained().then(relay.restart);

  await api.react('lobby', theirs, '👍');
  alice.react(theirs, '🎉');
  alice.takeBack(gone);
  await web.remove('probe', ours);
  await crossed('theirs');
  await expect.poll(posted).toEqual(['theirs']);
  expect(await web.reactors('probe', copy.id, '🎉')).toEqual([]);
  expect(server.reactions).toEqual([{ msgID: 2n ** 53n + 1n, username: 'roomspan', message: '👍' }]);
});

test("refuses a message of another channel, a made-up emoji and a person's reaction", async () => {
  const { alice, api, crossed, posted } = await bridged({ operator: true });
  const message_id = alice.say('mine');
  await crossed('mine');
  const status = async (method: string, params: object) =>
    (await api.request(method, { channel_id: 'lobby', message_id, emoji_id: '👍', ...params })).status;
  expect(await status('message.delete', { channel_id: 'offtopic' })).toBe(404);
  expect(await status('message.delete', { message_id: '1,"x":2' })).toBe(404);
  expect(await status('reaction.create', { emoji_id: '<b>' })).toBe(400);
  expect(await status('reaction.delete', { user_id: 'alice' })).toBe(403);
  expect(posted()).toEqual(['mine']);
});

test('posts pictures once, before their text, when its echo is lost, and takes all back', async () => {
  const { server, relay, web, posted } = await bridged({ operator: true });
  const [one, two] = [await web.upload(PIXEL), await web.upload(Buffer.concat([PIXEL, PIXEL]))];
  server.state.losesNextEcho = true;
  const id = await web.post('probe', `${AUTHOR}look<img src="${one}"/><img src="${two}"/>`);
  await relay.drained();
  expect(posted()).toEqual(['[picture]', '[picture]', 'Remote Person: look']);
  await web.remove('probe', id);
  await expect.poll(posted).toEqual([]);
});

test.each([
  ['of another type', {}, 'application/pdf', true],
  ['with photos off', { photos: false }, 'image/png', true],
  ['that the server refuses', {}, 'image/png', false],
])('links a file %s', async (_, settings, type, allowsPictures) => {
  const { server, web, posted } = await bridged(settings);
  Object.assign(server.state, { allowsPictures });
  await web.post(
    'probe',
    `<file src="${await web.upload(Buffer.from(type === 'image/png' ? PIXEL : '%PDF-'), type, 'a')}"/>`,
  );
  await expect.poll(posted).toEqual([expect.stringContaining('http://127.0.0.1')]);
});

test('passes on only the latest that the server replays', async () => {
  const { alice, relay, crossed } = await bridged();
  alice.say('first');
  await crossed('first');
  await relay.stop();
  const texts = Array.from({ length: 12 }, (_, n) => `m${n}`);
  for (const text of texts) alice.say(text);
  await relay.start();
  await crossed('first', ...texts.slice(2));
});

test('reads direct messages over several pages, and holds one until its reader is online', async () => {
  const { server, alice, relay, web, crossed } = await bridge(await startBareRtc(), {}, { room: '@alice' });
  alice.say('first', '@roomspan');
  await crossed('first');
  // The server still counts a dead connection as online, and so stores what is sent to it.
  server.named('roomspan').socket.send = () => {};
  const texts = Array.from({ length: 45 }, (_, n) => `m${n}`);
  for (const text of texts) alice.say(text, '@roomspan');
  server.drop();
  await crossed('first', ...texts);

  alice.leave();
  await web.post('probe', 'later');
  await eventually(() => server.faults.seen(/statistics/).length > 0);
  const { heard } = server.person('alice');
  await relay.drained();
  expect(heard.filter(({ action }) => action === 'message')).toMatchObject([
    { message: '<div><b>web</b>: later</div>' },
  ]);
});

test('bridges direct messages on a server that keeps none', async () => {
  const { alice, crossed } = await bridge(await startBareRtc({ keepsDirect: false }), {}, { room: '@alice' });
  alice.say('hello', '@roomspan');
  await crossed('hello');
});

test('skips malformed frames, and reactions that are none', async () => {
  const { server, alice, relay, crossed } = await bridged();
  const stream = await listen(relay.url);
  for (const socket of server.clients) {
    for (const text of ['{', 'null', '{"action":"message","msgID":"x"}', '{"action":"ping"}']) socket.send(text);
  }
  const id = alice.say('one');
  alice.react(id, 'any text');
  alice.react('-451', '👍');
  alice.say('two');
  await crossed('one', 'two');
  expect(relay.log().match(/could not be read/g)).toHaveLength(3);
  expect(stream.events.filter(({ type }) => type.startsWith('reaction'))).toEqual([]);
});

test('serves who is online as the members of one guild, and kicks', async () => {
  const { server, relay, api } = await bridged({ website_url: 'https://site.example' });
  const stream = await listen(relay.url);
  const guild_id = 'chat';
  expect((await api.call('guild.list', {})).data).toEqual([await api.call('guild.get', { guild_id })]);
  const user = { id: 'alice', name: 'alice', nick: 'Alice A', avatar: 'https://site.example/a.png' };
  expect(await api.call('user.get', { user_id: 'alice' })).toEqual(user);
  expect(await api.call('guild.member.get', { guild_id, user_id: 'alice' })).toMatchObject({ user });
  expect((await api.call('guild.member.role.list', { guild_id, user_id: 'alice' })).data).toMatchObject([{ id: 'op' }]);
  expect(await api.call('user.channel.create', { user_id: 'alice' })).toMatchObject({ id: '@alice', type: 1 });

  server.person('bob');
  expect((await stream.next('guild-member-added')).user.id).toBe('bob');
  expect((await api.request('guild.member.kick', { guild_id, user_id: 'bob', permanent: true })).status).toBe(400);
  await api.call('guild.member.kick', { guild_id, user_id: 'bob' });
  expect((await stream.next('guild-member-removed')).user.id).toBe('bob');
  expect((await api.call('guild.member.list', { guild_id })).data.map(({ user }) => user.id)).toEqual([
    'alice',
    'roomspan',
  ]);
  expect((await api.request('guild.member.kick', { guild_id, user_id: 'bob' })).status).toBe(404);
  expect((await api.request('user.get', { user_id: 'nobody' })).status).toBe(404);
  expect((await api.request('guild.get', { guild_id: 'other' })).status).toBe(404);
});
