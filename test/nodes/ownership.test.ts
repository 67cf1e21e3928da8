import { expect, onTestFinished, test } from 'vitest';
import { startPostgres } from '../live/postgres.js';
import { CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { eventually } from '../support/basics.js';
import { newPostgresDatabase } from '../support/database.js';
import { discordSetup } from '../support/discord.js';
import { listen } from '../support/events.js';
import { localAccount } from '../support/relay.js';
import { visitor } from '../support/visitor.js';
import { spawnNode, startNode } from './nodes.js';
import { wireTo } from './wire.js';

const BOTH = ['discord', 'web'];

async function bridged() {
  const discord = await startDiscord();
  discord.limits.isOn = false;
  return {
    ...discord,
    setup: discordSetup(discord, { rate_limit: 'off' }),
    say: (content: string) => discord.world.post({ channel_id: CHANNEL, content }),
    copies: () =>
      discord.world.messages.filter(({ author }) => author.bot).map(({ content }) => content.replace(/^.*: /, '')),
    /** Holds back the answer to the send of this text, and gives what releases it once the send has arrived. */
    holdAnswerTo(text: string) {
      const pattern = new RegExp(`^POST .*${text}`);
      const release = discord.faults.hold(pattern, true);
      return eventually(() => discord.faults.seen(pattern).length > 0).then(() => release);
    },
  };
}

test('nodes that start together make one installation, and share its accounts evenly', async () => {
  const database = newPostgresDatabase();
  const setup = { accounts: Object.fromEntries([...'abcdef'].map((name) => [name, localAccount('room')])) };
  const nodes = await Promise.all([1, 2, 3].map(() => startNode(database, setup, { settledAfterMs: 0 })));
  const relays = await Promise.all(nodes.map(async ({ url }) => (await listen(url)).ready._roomspan.relay));
  expect(new Set(relays).size).toBe(1);
  const loads = async () => Object.values(await nodes[0].owned()).map(({ length }) => length);
  await expect.poll(loads).toEqual([2, 2, 2]);
  await nodes[2].stop();
  await expect.poll(loads).toEqual([3, 3]);
  await nodes[1].ready();
});

test('a node that stops finishes its send, and the calls that wait behind it are answered by the next owner', async () => {
  const [database, discord] = [newPostgresDatabase(), await bridged()];
  const [first, second] = [await startNode(database, discord.setup), await startNode(database, discord.setup)];
  await second.ready();
  const api = second.as({ platform: 'discord', userId: (await second.web.call('meta')).logins[0].user.id });
  const held = discord.holdAnswerTo('one');
  const calls = [api.post(CHANNEL, 'one')];
  const release = await held;
  calls.push(api.post(CHANNEL, 'two'));
  await eventually(() => second.waiting() === 2);
  const stopped = first.stop();
  // The other account does not wait for that send.
  await expect.poll(second.owned).toEqual({ [first.url]: ['discord'], [second.url]: ['web'] });
  release();
  await Promise.all([stopped, ...calls]);
  expect(discord.copies()).toEqual(['one', 'two']);
  await expect.poll(() => second.web.texts('lobby')).toEqual(['one', 'two']);
});

test("a killed node's accounts move, and its send in flight is not repeated", async () => {
  const [database, discord] = [newPostgresDatabase(), await bridged()];
  const first = await spawnNode(database, discord.setup);
  const held = discord.holdAnswerTo('one');
  for (const text of ['one', 'two']) await first.web.post('lobby', text);
  await held;
  const second = await startNode(database, discord.setup);
  await first.kill('SIGKILL');
  discord.say('meanwhile');
  await second.web.post('lobby', 'three');
  await expect.poll(discord.copies).toEqual(['one', 'two', 'three']);
  await expect.poll(() => second.web.texts('lobby')).toContain('meanwhile');
  expect(await second.owned()).toEqual({ [second.url]: BOTH });
});

test('a frozen node loses its accounts, and sends and stores nothing for them when it wakes', async () => {
  const [database, discord] = [newPostgresDatabase(), await bridged()];
  const first = await spawnNode(database, discord.setup);
  const held = discord.holdAnswerTo('one');
  for (const text of ['one', 'two']) await first.web.post('lobby', text);
  const release = await held;
  void first.kill('SIGSTOP');
  release();
  discord.say('meanwhile');
  const second = await startNode(database, discord.setup);
  // It goes to the frozen node first.
  await second.web.post('lobby', 'three');
  await expect.poll(discord.copies).toEqual(['one', 'two', 'three']);
  void first.kill('SIGCONT');
  await eventually(() => first.log().includes('another node took the account'));
  await first.web.post('lobby', 'four');
  await second.drained();
  expect(discord.copies()).toEqual(['one', 'two', 'three', 'four']);
  expect((await second.web.texts('lobby')).sort()).toEqual(['four', 'meanwhile', 'one', 'three', 'two']);
  expect(await first.owned()).toEqual({ [first.url]: [], [second.url]: BOTH });
});

test('a node that is cut off from the database stops sending, also with a connection to the platform', async () => {
  const [database, discord] = [newPostgresDatabase(), await bridged()];
  const wire = await wireTo(database);
  const [first, second] = [await startNode(wire.url, discord.setup), await startNode(database, discord.setup)];
  await second.ready();
  const { user } = (await second.web.call('meta')).logins[0];
  const held = discord.holdAnswerTo('one');
  for (const text of ['one', 'two']) await first.web.post('lobby', text);
  const release = await held;
  wire.isCut = true;
  release();
  await expect.poll(discord.copies).toEqual(['one', 'two']);
  const direct = first.as({ platform: 'discord', userId: user.id }).request('typing.create', { channel_id: CHANNEL });
  await second.web.post('lobby', 'three');
  await second.drained();
  expect(discord.faults.seen(/typing/)).toEqual([]);
  wire.mend();
  await direct;
  await expect.poll(first.owned).toEqual({ [first.url]: [], [second.url]: BOTH });
  await first.web.post('lobby', 'four');
  await expect.poll(discord.copies).toEqual(['one', 'two', 'three', 'four']);
});

test('a database that fails in the middle of catching up leaves no gap', async () => {
  const [database, discord] = [newPostgresDatabase(), await bridged()];
  const first = await startNode(database, discord.setup);
  await first.ready();
  discord.say('before');
  await expect.poll(() => first.web.texts('lobby')).toEqual(['before']);
  await first.stop();
  discord.say('missed');
  const history = new RegExp(`^GET .*/channels/${CHANNEL}/messages\\?`);
  const [asked, release] = [discord.faults.seen(history).length, discord.faults.hold(history)];
  const wire = await wireTo(database);
  const second = await startNode(wire.url, discord.setup);
  await eventually(() => discord.faults.seen(history).length > asked);
  let hasFailed = false;
  wire.cutWithin = (chunk) => {
    hasFailed = chunk.includes(CHANNEL);
    return hasFailed ? 0 : undefined;
  };
  release();
  await eventually(() => hasFailed);
  wire.mend();
  discord.say('live');
  await expect.poll(() => second.web.texts('lobby')).toEqual(['before', 'missed', 'live']);
});

test('while the database is down nothing is acknowledged, and afterwards all goes on over the same connections', async () => {
  const [postgres, discord] = [await startPostgres(), await bridged()];
  onTestFinished(postgres.stop);
  const database = newPostgresDatabase(postgres.url);
  const [first, second] = [await startNode(database, discord.setup), await startNode(database, discord.setup)];
  await second.ready();
  const stream = await listen(second.url);
  await postgres.halt('crash');
  discord.say('meanwhile');
  const statuses = [first, second].flatMap(({ url, web }) => [
    fetch(`${url}/health`),
    web.request('message.create', { channel_id: 'lobby', content: 'refused' }, { prefer: 'respond-async' }),
    visitor(url, 'lobby').request('POST', 'messages', { name: 'V', text: 'refused', nonce: 'abcdefgh' }),
  ]);
  expect((await Promise.all(statuses)).map(({ status }) => status)).toEqual(Array(6).fill(503));
  await postgres.start();
  await stream.next('message-created', ({ message }) => message.content.endsWith('meanwhile'));
  await expect.poll(second.owned).toEqual({ [first.url]: BOTH, [second.url]: [] });
  await second.web.post('lobby', 'afterwards');
  await expect.poll(discord.copies).toEqual(['afterwards']);
  expect(await second.web.texts('lobby')).toEqual(['meanwhile', 'afterwards']);
  expect(first.log().match(/online as/g)).toHaveLength(2);
});
