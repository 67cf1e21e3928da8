import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Pacer } from '../../src/outbox/pacer.js';
import { openPlaza, STAND_INS } from '../cases/plaza.js';
import { CHANNEL, DISCORD, startDiscord } from '../stand-ins/discord/index.js';
import { eventually, PIXEL } from '../support/basics.js';
import { bridgeDiscord } from '../support/discord.js';
import { freePort } from '../support/ports.js';
import { localAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';
import { ALWAYS } from './trouble.js';

const ANN = '<author name="Ann"/>';
const AUTOMOD = { status: 400, body: { code: 200000, message: 'Blocked by AutoMod' } };
const POISON = /^POST.*poison/;
const HOUR = 3_600_000;

/** Back-off delays are a tenth as long, so that many tries fit into a short test. */
function retrySooner() {
  const random = vi.spyOn(Math, 'random').mockReturnValue(-2.6);
  onTestFinished(() => random.mockRestore());
}

/** A way to a server that can be closed, so that connections are refused. */
async function gateTo(url: string) {
  const port = await freePort();
  const sockets = new Set<Socket>();
  const server = createServer((near) => {
    const far = connect(Number(new URL(url).port), '127.0.0.1');
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  const open = () => once(server.listen(port, '127.0.0.1'), 'listening');
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(close);
  await open();
  return { url: `http://127.0.0.1:${port}`, open, close };
}

describe('give_up_after', () => {
  /** The room has had a message, so its webhook exists. */
  async function bridgeWith(give_up_after: string) {
    const discord = await startDiscord();
    const gate = await gateTo(discord.url);
    const account = { give_up_after, api_url: `${gate.url}/api` };
    const bridge = await bridgeDiscord({ discord, unpaced: true, account });
    const say = async (...texts: string[]) => {
      for (const text of texts) await bridge.web.post('lobby', ANN + text);
    };
    await say('earlier').then(bridge.relay.drained);
    retrySooner();
    return { ...bridge, gate, say, shown: () => bridge.world.contents().slice(1) };
  }

  test('a message whose picture always gets a 500 goes with a link', async () => {
    const { world, faults, relay, web, say, shown } = await bridgeWith('2s');
    const upload = /^POST.*"filename"/;
    faults.add({ on: upload, times: ALWAYS, answer: { status: 500 } });
    await say(`look<img src="${await web.upload(PIXEL)}"/>`, 'next');
    await eventually(() => faults.seen(upload).length > 0);
    await expect.poll(shown).toEqual([expect.stringMatching(/^look.*http:\S+a\.png/s), 'next']);
    expect([world.messages[1].attachments, relay.deadLetters()]).toEqual([[], []]);
  });

  test.each([
    ['a text that always gets a 500', false],
    ['a message with a picture that gets a 500 with a link too', true],
  ])('%s becomes a dead letter, and the next crosses', async (_, hasPicture) => {
    const { faults, relay, web, say, shown } = await bridgeWith('2s');
    faults.add({ on: POISON, times: ALWAYS, answer: { status: 500 } });
    await say(hasPicture ? `poison<img src="${await web.upload(PIXEL)}"/>` : 'poison', 'next');
    await expect.poll(shown).toEqual(['next']);
    await expect.poll(relay.deadLetters).toEqual([expect.stringContaining('500')]);
  });

  test('deleting such a message frees the room without waiting for the limit', async () => {
    const { faults, relay, web, say, shown } = await bridgeWith('10m');
    faults.add({ on: POISON, times: ALWAYS, answer: { status: 500 } });
    const id = await web.post('lobby', `${ANN}poison`);
    await say('next');
    await eventually(() => faults.seen(POISON).length > 1);
    await web.remove('lobby', id);
    await expect.poll(shown).toEqual(['next']);
    expect(relay.deadLetters()).toEqual([]);
  });

  test.each([502, 503, 'refused connections'])(
    'an outage of all routes (%s) loses and reorders nothing',
    async (how) => {
      const { faults, gate, relay, web, world, say, shown } = await bridgeWith('1s');
      const picture = `<img src="${await web.upload(PIXEL)}"/>`;
      const lift = typeof how === 'number' && faults.add({ on: /./, times: ALWAYS, answer: { status: how } });
      if (!lift) gate.close();
      await say(`one${picture}`, 'two', 'three');
      await sleep(3000);
      expect(shown()).toEqual([]);
      await (lift || gate.open)();
      await relay.drained();
      expect([shown(), relay.deadLetters()]).toEqual([['one', 'two', 'three'], []]);
      expect(world.messages[1].attachments).toHaveLength(1);
    },
  );

  test('an outage of the sending route alone, in which every message fails alike, loses nothing', async () => {
    const { faults, relay, say, shown } = await bridgeWith('1s');
    const lift = faults.add({ on: /^POST/, times: ALWAYS, answer: { status: 500 } });
    const tries = () => faults.seen(/^POST.*"content":"\d"/).length;
    await say('1', '2', '3');
    await Promise.all([sleep(3000), eventually(() => tries() >= 3)]);
    lift();
    await relay.drained();
    expect([shown().sort(), relay.deadLetters()]).toEqual([['1', '2', '3'], []]);
  });

  test('with off, a failing message keeps its place', async () => {
    const { faults, relay, web, say, shown } = await bridgeWith('off');
    faults.add({ on: POISON, times: 2, answer: { status: 500 } });
    await say('poison', 'next');
    await web.post('other', `${ANN}the account works`);
    await relay.drained();
    expect([shown(), relay.deadLetters()]).toEqual([['poison', 'next'], []]);
  });

  test('time under a 429 does not count, even when a 500 follows', async () => {
    const { faults, relay, web, say, shown } = await bridgeWith('1s');
    const body = { message: 'You are being rate limited.', retry_after: 1, global: false };
    faults.add({ on: /^POST.*limited/, times: 2, answer: { status: 429, body, headers: { 'retry-after': '1' } } });
    faults.add({ on: /^POST.*limited/, answer: { status: 500 } });
    await say('limited', 'next');
    await web.post('other', `${ANN}the account works`);
    await relay.drained();
    expect([shown(), relay.deadLetters()]).toEqual([['limited', 'next'], []]);
  });
});

test.each([
  [1, '[1 message did not cross]'],
  [3, '[3 messages did not cross]'],
])('past max_age, %i waiting end in one line, and deletions and later messages cross', async (count, line) => {
  const { account, faults, limits, world } = await startDiscord();
  limits.isOn = false;
  const relay = await startRelay({
    accounts: { discord: { ...account, rate_limit: 'off' }, web: localAccount('lobby') },
    bridges: { main: { rooms: [`discord/${CHANNEL}`, 'web/lobby'], max_age: '1s' } },
  });
  const { web } = relay;
  const earlier = await web.post('lobby', `${ANN}earlier`);
  await expect.poll(() => world.contents()).toEqual(['earlier']);
  retrySooner();
  const lift = faults.add({ on: /^(POST|DELETE)/, times: ALWAYS, answer: { status: 503 } });
  for (let n = 0; n < count; n++) await web.post('lobby', `${ANN}stale ${n}`);
  await web.remove('lobby', earlier);
  await sleep(1200);
  lift();
  await relay.drained();
  await web.post('lobby', `${ANN}later`).then(relay.drained);
  const shown = world.contents().map((content) => content.replaceAll('\\', ''));
  expect([shown, relay.deadLetters()]).toEqual([[line, 'later'], []]);
});

test('a message over ten minutes old shows when it was written, also after an edit', async () => {
  const { discord, on, find, settle } = await openPlaza(STAND_INS);
  const ago = (minutes: number) => new Date(Date.now() - minutes * 60_000).toISOString();
  const timestamp = ago(11);
  const written = `${timestamp.slice(0, 10)} ${timestamp.slice(11, 16)} UTC`;
  const late = discord.post({ content: 'late', timestamp });
  const fresh = discord.post({ content: 'fresh', timestamp: ago(8) });
  await settle();
  expect(on.irc()).toEqual([`<Discord User> [${written}] late`, '<Discord User> fresh']);
  discord.edit(late.id, 'late again');
  discord.edit(fresh.id, 'fresh again');
  await settle();
  expect(await find.irc('late again')).toContain(`[${written}] `);
  expect(await find.irc('fresh again')).toBe('<Discord User> (edited) fresh again');
  const onMatrix = (await on.matrix()).map(({ current }) => current.body);
  expect(onMatrix).toEqual([expect.stringMatching(`${written}.*late again$`), 'fresh again']);
});

describe('edits that wait', () => {
  /** Does `change` while the room is busy with another message, and gives the writes that follow. */
  async function writesAfter({ faults, relay, web }: Awaited<ReturnType<typeof bridgeDiscord>>, change: () => unknown) {
    const answer = faults.hold(/^POST.*slow/);
    await web.post('lobby', `${ANN}slow`);
    await eventually(() => faults.seen(/^POST.*slow/).length > 0);
    const earlier = faults.seen(/^(POST|PATCH)/).length;
    await change();
    answer();
    await relay.drained();
    const writes = faults.seen(/^(POST|PATCH)/).slice(earlier);
    return writes.map(({ line, body }) => `${line.split(' ')[0]} ${body.content}`);
  }

  test('a waiting message that is edited twice goes once, as it reads now', async () => {
    const bridge = await bridgeDiscord({ unpaced: true });
    const ann = visitor(bridge.relay.url, 'lobby');
    const writes = await writesAfter(bridge, async () => {
      const id = await ann.say('call 555 0100');
      for (const text of ['call 555', 'call me']) await ann.edit(id, text);
    });
    expect(writes).toEqual(['POST call me']);
  });

  test('several edits of a posted message go as one', async () => {
    const bridge = await bridgeDiscord({ unpaced: true });
    const ann = visitor(bridge.relay.url, 'lobby');
    const id = await ann.say('score 0');
    await bridge.relay.drained();
    const writes = await writesAfter(bridge, async () => {
      for (const text of ['score 1', 'score 2', 'score 3']) await ann.edit(id, text);
    });
    expect(writes).toEqual(['PATCH score 3']);
  });
});

describe('a refused write', () => {
  const inTwoParts = (end: string) => `${'word '.repeat(420)}${end}`;
  const lastWords = (texts: string[]) => texts.map((text) => text.trim().split(' ').at(-1));

  test('of a second part, when retried, does not undo a later edit', async () => {
    const { world, faults, relay, web } = await bridgeDiscord({ unpaced: true });
    faults.add({ on: /^POST.*OLD/, answer: AUTOMOD });
    const id = await web.post('lobby', ANN + inTwoParts('OLD'));
    await eventually(() => relay.deadLetters().length === 1);
    await web.edit('lobby', id, ANN + inTwoParts('NEW')).then(relay.drained);
    expect(lastWords(world.contents())).toEqual(['word', 'NEW']);
    await web.call('dead_letter.retry', { all: true }).then(relay.drained);
    expect([lastWords(world.contents()), relay.deadLetters()]).toEqual([['word', 'NEW'], []]);
  });

  test("of a program's edit, when retried, does not undo its next edit", async () => {
    const { world, faults, relay, web, inLobby } = await bridgeDiscord({ unpaced: true });
    const api = relay.as(DISCORD);
    const message_id = await api.post(CHANNEL, 'score 0');
    faults.add({ on: /^PATCH/, answer: AUTOMOD });
    const refused = { channel_id: CHANNEL, message_id, content: 'score 1' };
    await api.request('message.update', refused, { prefer: 'respond-async' });
    await eventually(() => relay.deadLetters().length === 1);
    await api.edit(CHANNEL, message_id, 'score 2');
    await web.call('dead_letter.retry', { all: true }).then(relay.drained);
    expect([world.contents(), await inLobby(), relay.deadLetters()]).toEqual([['score 2'], ['score 2'], []]);
  });

  test('of a second part is a dead letter, and the caller gets the id of the first', async () => {
    const { world, faults, relay, web, inLobby } = await bridgeDiscord({ unpaced: true });
    faults.add({ on: /^POST.*END/, answer: AUTOMOD });
    const content = inTwoParts('END');
    const answer = await relay.as(DISCORD).request('message.create', { channel_id: CHANNEL, content });
    await relay.drained();
    expect(answer).toMatchObject({ status: 200, body: [{ id: world.messages[0].id }] });
    expect([lastWords(world.contents()), relay.deadLetters()]).toEqual([
      ['word'],
      [expect.stringContaining('AutoMod')],
    ]);
    expect(await inLobby()).toEqual([content]);
    await web.call('dead_letter.retry', { all: true }).then(relay.drained);
    expect(lastWords(world.contents())).toEqual(['word', 'END']);
    expect([await inLobby(), await web.texts('mirror')]).toEqual([[content], [content]]);
  });
});

describe('pacing', () => {
  test('a clock that steps back does not stop a paced room', async () => {
    const rate_limit = { room: '1/50ms', account: '2/50ms' };
    const { world, relay, web } = await bridgeDiscord({ unpaced: true, account: { rate_limit } });
    await web.post('lobby', `${ANN}before`).then(relay.drained);
    const { now } = Date;
    const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() - HOUR);
    onTestFinished(() => clock.mockRestore());
    for (const text of ['1', '2', '3']) await web.post('lobby', ANN + text);
    await expect.poll(() => world.contents()).toEqual(['before', '1', '2', '3']);
  });

  test('rooms that already wait for a turn obey a hold of the whole account', async () => {
    const stopping = new AbortController();
    onTestFinished(() => stopping.abort());
    const pacer = new Pacer({ account: { count: 1, perMs: 20 } }, stopping.signal);
    const order: string[] = [];
    const turns = ['a', 'b', 'c', 'd'].map((room) => pacer.turn(room).then(() => order.push(room)));
    await turns[0];
    const duringHold = sleep(200).then(() => order.push('still held'));
    pacer.hold(300);
    await Promise.all([...turns, duringHold]);
    expect(order).toEqual(['a', 'still held', 'b', 'c', 'd']);
  });
});
