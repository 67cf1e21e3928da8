import { expect, test } from 'vitest';
import { linkIn } from '../cases/plaza.js';
import { CHANNEL, startDiscord, user } from '../stand-ins/discord/index.js';
import { startIrc } from '../stand-ins/irc/index.js';
import { eventually, PIXEL } from '../support/basics.js';
import { listen } from '../support/events.js';
import { ircAccount, ircUser } from '../support/irc.js';
import { localAccount, satoriAccount, startRelay } from '../support/relay.js';

const REPLACE = { replace: [{ pattern: 'key-\\w+', with: 'key-hidden' }] };
const ANN = '<author name="Ann"/>';
const twoRooms = (rules: object) =>
  startRelay({ accounts: { web: localAccount('a', 'b') }, bridges: { main: [{ room: 'web/a', ...rules }, 'web/b'] } });

test.each([
  ['^', '[ops] '],
  ['$', ' (ops)'],
])('a rule on %s that adds a tag leaves addresses, file names and mentions alone', async (pattern, tag) => {
  const { web, drained } = await twoRooms({ replace: [{ pattern, with: tag }] });
  const src = await web.upload(PIXEL);
  await web
    .post('a', `${ANN}<a href="https://example.org/x">docs</a><at id="9" name="Bob"/><img src="${src}" title="a.png"/>`)
    .then(drained);
  const [text] = await web.texts('b');
  expect(text).toMatch(/href="https:\/\/example.org\/x".*@Bob<.*title="a.png"/);
});

test('a link to a file is left out if its address holds a name that a rule hides', async () => {
  const { port } = await startIrc();
  const irc = await (await ircUser(port, 'ivy')).join();
  const relay = await startRelay({
    accounts: { irc: ircAccount(port, 'bot'), web: localAccount('lobby') },
    bridges: { main: { rooms: ['web/lobby', `irc/${irc.name}`], ...REPLACE } },
  });
  for (const name of ['key-s3cret', 'map'])
    await relay.web.post('lobby', `${ANN}<img src="https://example.org/${name}.png"/>`);
  await expect.poll(irc.heard).toEqual(['<Ann> [image: key-hidden.png]', '<Ann> https://example.org/map.png']);
});

test("the quote in a reply's event has no id of a mention that gives a replaced name away", async () => {
  const { web, drained, url } = await twoRooms({ replace_names: [{ pattern: '^greta$', with: 'Staff' }] });
  const stream = await listen(url);
  await web.post('a', `${ANN}ask <at id="greta" name="greta"/>`).then(drained);
  const [copy] = await web.list('b');
  await web.post('b', `${ANN}<quote id="${copy.id}"/>ok`).then(drained);
  const event = await stream.next(
    'message-created',
    ({ channel, message }) => channel.id === 'b' && message.content.endsWith('ok'),
  );
  expect(event.message.content).not.toContain('greta');
});

test('a quote passes the rules of the bridge that it crosses, also if its parent came by another', async () => {
  const { web, drained } = await startRelay({
    accounts: { web: localAccount('ops', 'staff', 'public') },
    bridges: {
      inner: ['web/ops', 'web/staff'],
      outer: { rooms: ['web/staff', 'web/public'], ...REPLACE, ignore: { patterns: ['^!private'] } },
    },
  });
  for (const text of ['use key-s3cret', '!private 4711']) await web.post('ops', ANN + text).then(drained);
  for (const { id } of await web.list('staff')) await web.post('staff', `${ANN}<quote id="${id}"/>noted`).then(drained);
  expect((await web.texts('public')).join(' | ')).not.toMatch(/s3cret|4711/);
});

test('the link to a long message opens although another bridge ignores that message', async () => {
  const { port } = await startIrc();
  const irc = await (await ircUser(port, 'ivy')).join();
  const relay = await startRelay({
    accounts: { irc: ircAccount(port, 'bot'), web: localAccount('lobby', 'mirror') },
    bridges: {
      main: { rooms: ['web/lobby', `irc/${irc.name}`], max_lines: 1 },
      quiet: { rooms: ['web/lobby', 'web/mirror'], ignore: { patterns: ['^CI:'] } },
    },
  });
  await relay.web.post('lobby', `${ANN}CI: failed\ntwo\nthree\nfour`);
  const link = await eventually(() => irc.heard().map(linkIn).find(Boolean));
  expect((await fetch(link)).status).toBe(200);
});

test('{id} in name_format is still the id when replace_names adds a suffix', async () => {
  const { web, drained } = await startRelay({
    accounts: { web: localAccount('a', 'b') },
    bridges: {
      main: { rooms: ['web/a', 'web/b'], name_format: '{name} #{id}', replace_names: [{ pattern: '$', with: ' (A)' }] },
    },
  });
  await web.post('a', '<author id="42" name="Ann"/>hi').then(drained);
  expect((await web.list('b'))[0].content).toContain('id="42"');
});

test("a thread titled with an ignored person's words stays unnamed after they delete them", async () => {
  const greta = user('77', 'greta');
  const { account, limits, world } = await startDiscord();
  limits.isOn = false;
  const relay = await startRelay({
    accounts: { discord: account, web: localAccount('lobby') },
    bridges: { main: { rooms: [`discord/${CHANNEL}`, 'web/lobby'], ignore: { patterns: ['#private$'] } } },
  });
  const root = world.post({ author: greta, content: 'door code 4711 #private' });
  const thread = world.openThread('door code 4711', { id: root.id });
  world.post({ channel_id: thread.id, content: 'one' });
  await expect.poll(() => relay.web.texts('lobby')).toHaveLength(1);
  world.remove(root.id);
  world.post({ channel_id: thread.id, content: 'two' });
  await expect.poll(() => relay.web.texts('lobby')).toHaveLength(2);
  expect((await relay.web.texts('lobby')).join()).not.toContain('4711');
});

test('a late message says so on a Roomspan that follows this one', async () => {
  const { account, world } = await startDiscord();
  const near = await startRelay({
    accounts: { discord: account, web: localAccount('lobby') },
    bridges: { main: [`discord/${CHANNEL}`, 'web/lobby'] },
  });
  const far = await startRelay({
    accounts: { peer: satoriAccount(near.url, 'web'), far: localAccount('lobby') },
    bridges: { main: ['peer/lobby', 'far/lobby'] },
  });
  world.post({ content: 'late', timestamp: new Date(Date.now() - 3_600_000).toISOString() });
  const texts = () => far.as({ platform: 'local', userId: 'far' }).texts('lobby');
  await expect.poll(texts).toHaveLength(1);
  expect([await near.web.texts('lobby'), await texts()]).toEqual([
    [expect.stringContaining('UTC')],
    [expect.stringContaining('UTC')],
  ]);
});

test("a thread whose title was cut, and so cannot be checked, is named by its root's words", async () => {
  const { account, limits, world } = await startDiscord();
  limits.isOn = false;
  const relay = await startRelay({
    accounts: { discord: account, web: localAccount('lobby') },
    bridges: { main: { rooms: [`discord/${CHANNEL}`, 'web/lobby'], ...REPLACE } },
  });
  const root = world.post({ content: 'the plan' });
  world.post({ channel_id: world.openThread('an older text with ke…', { id: root.id }).id, content: 'one' });
  await expect.poll(() => relay.web.texts('lobby')).toEqual(['the plan', '[the plan] one']);
});
