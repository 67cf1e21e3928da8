import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { CHANNEL, OTHER_CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { startIrc } from '../stand-ins/irc/index.js';
import { eventually } from '../support/basics.js';
import { bridgeDiscord } from '../support/discord.js';
import { ircAccount, ircUser } from '../support/irc.js';
import { localAccount, satoriAccount, startRelay } from '../support/relay.js';
import { ALWAYS } from './trouble.js';

const ANN = '<author name="Ann"/>';
async function bridgeWith(give_up_after: string) {
  const bridge = await bridgeDiscord({ unpaced: true, account: { give_up_after } });
  const say = async (...texts: string[]) => {
    for (const text of texts) await bridge.web.post('lobby', ANN + text);
  };
  const first = await bridge.web.post('lobby', `${ANN}earlier`);
  await bridge.web.post('other', `${ANN}earlier too`).then(bridge.relay.drained);
  return { ...bridge, say, first, shown: () => bridge.world.contents() };
}

test('four waiting edits of one bad message are given up together, as they all send the same text', async () => {
  const { faults, relay, web, say, first, shown } = await bridgeWith('1s');
  faults.add({ on: /^PATCH/, times: ALWAYS, answer: { status: 500 } });
  for (const n of [1, 2, 3, 4]) await web.edit('lobby', first, `${ANN}score ${n}`);
  await say('a', 'b', 'c', 'd', 'e');
  await eventually(() => relay.deadLetters().length > 0);
  const before = faults.seen(/^PATCH/).length;
  await eventually(() => shown().includes('e'));
  expect({ letters: relay.deadLetters().length, furtherTries: faults.seen(/^PATCH/).length - before }).toEqual({
    letters: 1,
    furtherTries: 0,
  });
});

test('bad messages in a row are given up together, and those behind them keep their order', async () => {
  const { faults, say, shown, relay } = await bridgeWith('1s');
  faults.add({ on: /^POST.*poison/, times: ALWAYS, answer: { status: 500 } });
  await say('poison 1', 'poison 2', 'poison 3', 'a', 'b', 'c');
  await relay.drained();
  expect([shown().slice(1), relay.deadLetters().length]).toEqual([['a', 'b', 'c'], 3]);
});

test('a good message that fails once in place of a bad one is neither passed nor given up', async () => {
  const { faults, say, shown, relay } = await bridgeWith('1s');
  faults.add({ on: /^POST.*poison/, times: ALWAYS, answer: { status: 500 } });
  faults.add({ on: /^POST.*unlucky/, answer: { status: 500 } });
  await say('poison', 'unlucky', 'later');
  await relay.drained();
  expect([shown().slice(1), relay.deadLetters().length]).toEqual([['unlucky', 'later'], 1]);
});

test('an outage of sending that reaches one room a moment before the others buries nothing', async () => {
  const { faults, relay, web, world, say, shown } = await bridgeWith('2s');
  const liftOne = faults.add({ on: /^POST.*lone/, times: ALWAYS, answer: { status: 500 } });
  await say('lone');
  await eventually(() => faults.seen(/^POST.*lone/).length > 1);
  await web.post('other', `${ANN}just in time`);
  await eventually(() => world.messages.some(({ content }) => content === 'just in time'));
  const lift = faults.add({ on: /^POST/, times: ALWAYS, answer: { status: 500 } });
  liftOne();
  await web.post('other', `${ANN}fails too`);
  await sleep(3000);
  lift();
  await relay.drained();
  expect([shown().includes('lone'), relay.deadLetters()]).toEqual([true, []]);
});

test.each(['catch-up', 'trickle'])('old messages that come by %s end in one line', async (how) => {
  const { account, limits, world } = await startDiscord();
  limits.isOn = false;
  const relay = await startRelay({
    accounts: { discord: account, web: localAccount('lobby') },
    bridges: { main: { rooms: [`discord/${CHANNEL}`, 'web/lobby'], max_age: '1h' } },
  });
  world.post({ content: 'first' });
  await expect.poll(() => relay.web.texts('lobby')).toEqual(['first']);
  if (how === 'catch-up') await relay.stop();
  const timestamp = new Date(Date.now() - 2 * 3_600_000).toISOString();
  for (let n = 0; n < 30; n++) {
    world.post({ content: `old ${n}`, timestamp });
    if (how === 'trickle') await sleep(30);
  }
  world.post({ content: 'fresh' });
  if (how === 'catch-up') await relay.start();
  await expect.poll(() => relay.web.texts('lobby')).toContain('fresh');
  await relay.drained();
  expect(await relay.web.texts('lobby')).toEqual(['first', '[30 messages did not cross]', 'fresh']);
});

test('a room that shows no edits gets no line twice when a half-sent message is edited', async () => {
  const { port } = await startIrc();
  const irc = await (await ircUser(port, 'ivy')).join();
  const relay = await startRelay({
    accounts: { irc: { ...ircAccount(port, 'bot'), rate_limit: { room: '1/400ms' } }, web: localAccount('lobby') },
    bridges: { main: { rooms: ['web/lobby', `irc/${irc.name}`], as_text: [] } },
  });
  const id = await relay.web.post('lobby', `${ANN}one\ntwo\nthree\nfuor`);
  await eventually(() => irc.heard().length >= 2);
  await relay.web.edit('lobby', id, `${ANN}one\ntwo\nthree\nfour`).then(relay.drained);
  await expect.poll(irc.heard).toEqual(['one', 'two', 'three', 'four'].map((line) => `<Ann> ${line}`));
});

test('a thread that cannot be opened gives a label, and loses nothing', async () => {
  const discord = await startDiscord();
  const { world, faults, limits, account } = discord;
  limits.isOn = false;
  const relay = await startRelay({
    accounts: { discord: { ...account, give_up_after: '1s', rate_limit: 'off' } },
    bridges: { main: [`discord/${CHANNEL}`, `discord/${OTHER_CHANNEL}`] },
  });
  faults.add({ on: /^POST \S+\/threads/, times: ALWAYS, answer: { status: 500 } });
  const { id } = world.post({ channel_id: OTHER_CHANNEL, content: 'root' });
  world.post({ channel_id: world.openThread('topic', { id, parent_id: OTHER_CHANNEL }).id, content: 'inside' });
  world.post({ channel_id: OTHER_CHANNEL, content: 'next' });
  await eventually(() => world.contents().includes('next'));
  await relay.drained();
  expect([world.contents().join(), relay.deadLetters()]).toEqual([expect.stringContaining('inside'), []]);
});

test.each(['answer', 'answer and events'])(
  'a message deleted while a peer has it leaves no copy, with the %s lost',
  async (lost) => {
    const far = await startRelay({ accounts: { far: localAccount('lobby') } });
    let isBroken = false;
    let hasStruck = false;
    const sockets = new Set<any>();
    const server = createServer((near) => {
      const to = connect(Number(new URL(far.url).port), '127.0.0.1');
      let isEvents = false;
      for (const socket of [near, to]) sockets.add(socket.on('error', () => {}));
      near.on('data', (data) => {
        isEvents ||= /upgrade: websocket/i.test(String(data));
        if (isBroken && hasStruck && /^POST/.test(String(data))) return near.destroy();
        if (isBroken && /message\.create/.test(String(data))) hasStruck = true;
        to.write(data);
      });
      to.on('data', (data) => (isBroken && (!isEvents || lost !== 'answer') ? near.destroy() : near.write(data)));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => {
      server.close();
      for (const socket of sockets) socket.destroy();
    });
    const near = await startRelay({
      accounts: {
        peer: satoriAccount(`http://127.0.0.1:${(server.address() as any).port}`, 'far'),
        web: localAccount('lobby'),
      },
      bridges: { main: ['peer/lobby', 'web/lobby'] },
    });
    const texts = () => far.as({ platform: 'local', userId: 'far' }).texts('lobby');
    await near.web.post('lobby', `${ANN}earlier`).then(near.drained);
    isBroken = true;
    const id = await near.web.post('lobby', `${ANN}password`);
    await expect.poll(texts).toEqual(['earlier', 'password']);
    await near.web.remove('lobby', id);
    await sleep(500);
    isBroken = false;
    await expect.poll(texts, { timeout: 12_000 }).toEqual(['earlier']);
  },
);
