import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { nextId } from '../../adapters/stoat/ids.js';
import { reserveLogin } from '../../src/accounts/login-limit.js';
import { CHANNEL, startDiscord, user } from '../stand-ins/discord/index.js';
import { startStoat } from '../stand-ins/stoat/index.js';
import { NEWCOMER, CHANNEL as STOAT_CHANNEL } from '../stand-ins/stoat/world.js';
import { eventually } from '../support/basics.js';
import { startProcess } from '../support/command.js';
import { bridgeDiscord } from '../support/discord.js';
import { install, localAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

const HISTORY = /^GET \S+\/messages\?/;
const numbered = (count: number, from = 0) => Array.from({ length: count }, (_, n) => `m${from + n}`);

const PLATFORMS = {
  async discord() {
    const { world, faults, limits, gateway, account } = await startDiscord();
    limits.isOn = false;
    const say = (content: string): string => world.post({ content }).id;
    const hideHistory = () => world.permissions.delete('READ_MESSAGE_HISTORY');
    return {
      world,
      faults,
      account,
      room: CHANNEL,
      say,
      hideHistory,
      cut: () => gateway.forget(),
      newest: () => world.messages.at(-1).id,
    };
  },
  async stoat() {
    const { world, faults, limits, drop, account } = await startStoat();
    limits.isOn = false;
    const say = (content: string): string => world.post({ content })._id;
    const hideHistory = () => world.permissions.delete('ReadMessageHistory');
    return {
      world,
      faults,
      account,
      room: STOAT_CHANNEL,
      say,
      hideHistory,
      cut: drop,
      newest: () => world.messages.at(-1)._id,
    };
  },
};

describe.each(['discord', 'stoat'] as const)('catching up on %s', (name) => {
  async function prepare(account = {}) {
    const platform = await PLATFORMS[name]();
    platform.say('from before the bridge');
    const setup = {
      accounts: { chat: { ...platform.account, rate_limit: 'off', ...account }, web: localAccount('lobby') },
      bridges: { main: [`chat/${platform.room}`, 'web/lobby'] },
    };
    return { ...platform, setup };
  }
  const textsOf = (site: { query(statement: string): any[] }) => () =>
    site
      .query("SELECT data FROM history WHERE channel = 'lobby' AND data IS NOT NULL ORDER BY id")
      .map(({ data }) => JSON.parse(data).content.replace(/<[^>]*>/g, ''));
  async function bridged(account = {}) {
    const platform = await prepare(account);
    const relay = await startRelay(platform.setup);
    return { ...platform, relay, texts: textsOf(relay) };
  }

  test('what was written while stopped crosses once and in order, ahead of what is written now', async () => {
    const { say, faults, relay, texts } = await bridged();
    say('first');
    await relay.web.post('lobby', 'ours');
    await eventually(() => texts().length === 2 && relay.waiting() === 0);
    await relay.stop();
    for (const text of numbered(250)) say(text);
    faults.add({ on: HISTORY, answer: { status: 503 } });
    const release = faults.hold(HISTORY);
    await relay.start();
    say('live');
    release();
    await expect.poll(() => texts().slice(2)).toEqual([...numbered(250), 'live']);
    await relay.restart();
    say('end');
    await expect.poll(() => texts().slice(252)).toEqual(['live', 'end']);
  });

  test('a connection that is lost for good, also in the middle of catching up, loses and reorders nothing', async () => {
    const { say, faults, cut, relay, texts } = await bridged();
    const recover = faults.add({ on: HISTORY, times: Infinity, answer: { status: 503 } });
    cut();
    say('one');
    await eventually(() => faults.seen(HISTORY).length > 0);
    say('two');
    await relay.restart();
    recover();
    say('three');
    await expect.poll(texts).toEqual(['one', 'two', 'three']);
  });

  test('past the limit the latest cross, and the other rooms are told how many did not', async () => {
    const { say, relay, texts } = await bridged({ catch_up: 3 });
    await relay.stop();
    for (const text of numbered(120)) say(text);
    await relay.start();
    await expect
      .poll(texts)
      .toEqual(['[117 messages from while the bridge was away did not cross]', ...numbered(3, 117)]);
    await relay.restart();
    say('end');
    await expect.poll(() => texts().slice(4)).toEqual(['end']);
  });

  test('edits, deletes, reactions and pins that were missed follow too', async () => {
    const { world, say, newest, relay, texts } = await bridged();
    const [edited, deleted, liked] = ['teh', 'oops', 'vote'].map(say);
    world.react(liked, '🎉');
    await eventually(async () => (await visitor(relay.url, 'lobby').messages())[2]?.reactions.length);
    await relay.web.post('lobby', 'ours');
    await relay.drained();
    const ours = newest();
    await relay.stop();
    world.edit(edited, 'the');
    world.remove(deleted);
    world.react(liked, '🎉', false);
    world.react(ours, '👍');
    world.pin(liked, true);
    world.react(say('new'), '😄');
    await relay.start();
    await expect.poll(texts).toEqual(['the', 'vote', 'ours', 'new']);
    const marks = async () =>
      (await visitor(relay.url, 'lobby').messages()).map(({ reactions, isPinned }) => [
        isPinned,
        ...reactions.map(({ emoji }: any) => emoji),
      ]);
    await expect.poll(marks).toEqual([[false], [true], [false, '👍'], [false, '😄']]);
  });

  test('a reaction that one person took back and another made is followed to its end', async () => {
    const { world, say, relay, texts } = await bridged();
    const id = say('vote');
    const other: any = name === 'discord' ? user('900000000000000009', 'other') : NEWCOMER._id;
    world.react(id, '👍');
    const reactors = async () => relay.web.reactors('lobby', (await relay.web.list('lobby'))[0].id, '👍');
    await eventually(async () => texts().length > 0 && (await reactors()).length > 0);
    await relay.stop();
    world.react(id, '👍', false);
    world.react(id, '👍', true, other);
    await relay.start();
    say('caught up');
    await eventually(() => texts().length === 2);
    world.react(id, '👍', false, other);
    await expect.poll(reactors).toEqual([]);
  });

  test('without the right to read history, nothing is taken for deleted and live messages cross', async () => {
    const { say, hideHistory, relay, texts } = await bridged();
    say('kept');
    await eventually(() => texts().length > 0);
    hideHistory();
    await relay.restart();
    say('live');
    await expect.poll(texts).toEqual(['kept', 'live']);
  });

  test('a room that is bridged again, or has catch_up off, starts from now', async () => {
    const { say, relay, texts } = await bridged();
    const config = readFileSync(relay.file, 'utf8');
    for (const changed of [
      config.replace(/ +- chat\/.*\n/, ''),
      config.replace('rate_limit:', 'catch_up: off\n    rate_limit:'),
    ]) {
      await relay.stop();
      say('missed');
      writeFileSync(relay.file, changed);
      await relay.start();
      await relay.stop();
      say('missed');
      writeFileSync(relay.file, config);
      await relay.start();
    }
    await relay.restart();
    say('end');
    await expect.poll(texts).toEqual(['end']);
  });

  test('kill -9 in the middle of catching up repeats nothing', async () => {
    const { say, setup } = await prepare();
    const site = await install(setup);
    const first = await startProcess(site);
    await eventually(
      () => site.query("SELECT 1 FROM state WHERE key LIKE '%:followed' AND value NOT LIKE '%[]%'").length > 0,
    );
    await first.kill('SIGKILL');
    for (const text of numbered(300)) say(text);
    const second = await startProcess(site);
    await eventually(() => textsOf(site)().length > 0);
    await second.kill('SIGKILL');
    await startProcess(site);
    say('end');
    await expect.poll(textsOf(site)).toEqual([...numbered(300), 'end']);
  });
});

test("missed Discord messages keep their author's nickname, and their threads", async () => {
  const { world, relay, web } = await bridgeDiscord();
  await relay.stop();
  world.members[1].nick = 'Nick';
  const { id } = world.post({ content: 'plan' });
  world.post({ channel_id: world.openThread('details', { id }).id, content: 'inside', author: user('9', 'gone') });
  await relay.start();
  const lines = async () =>
    (await web.list('lobby')).map(({ content }) => content.replace(/<author .*?name="(.*?)".*?>/, '$1: '));
  await expect.poll(lines).toEqual(['Nick: plan', 'gone: [details] inside']);
});

test("the missed deletion of a Discord thread's root crosses, and a thread without a root keeps its stand-in", async () => {
  const { world, relay, web } = await bridgeDiscord();
  const { id } = world.post({ content: 'plan' });
  world.post({ channel_id: world.openThread('details', { id }).id, content: 'inside' });
  world.post({ channel_id: world.openThread('loose').id, content: 'alone' });
  await expect.poll(() => web.texts('lobby')).toHaveLength(4);
  await relay.stop();
  world.remove(id);
  await relay.start();
  world.post({ content: 'end' });
  await expect.poll(() => web.texts('lobby')).toContain('end');
  expect(await web.texts('lobby')).toEqual(['[details] inside', 'Thread: <b>loose</b>', '[loose] alone', 'end']);
});

test('messages that come without their content name the intent and its cure, once', async () => {
  const { world, relay, inLobby } = await bridgeDiscord();
  for (const _ of [1, 2]) world.post({ content: '' });
  await eventually(async () => (await inLobby()).length === 2);
  expect(relay.log().match(/error: .*Message Content intent is off; turn it on in the developer portal/g)).toHaveLength(
    1,
  );
});

test("a crash loop stays below a day's logins, and the first restarts do not wait", async () => {
  const stored = new Map();
  const state: any = {
    get: async (key: string) => stored.get(key),
    set: async (key: string, value: unknown) => stored.set(key, value),
  };
  const logins: number[] = [];
  for (let now = 1e12; now < 1e12 + 24 * 3_600_000; now += 2000)
    if ((await reserveLogin(state, 1000, now)) === 0) logins.push(now);
  expect([logins[199] - logins[0], logins.length > 700, logins.length < 850]).toEqual([199 * 2000, true, true]);
});

test('the count of logins outlasts a restart', async () => {
  const { relay } = await bridgeDiscord();
  const due = () => JSON.parse(relay.query("SELECT value FROM state WHERE key LIKE '%:logins-due'")[0].value).value;
  const before = due();
  await relay.restart();
  expect(due() - before).toBe(144_000);
});

test('the id after a Stoat id carries over', () => {
  expect(['01H', '01ZZ', '019'].map(nextId)).toEqual(['01J', '0200', '01A']);
});
