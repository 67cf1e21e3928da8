import { describe, expect, test, vi } from 'vitest';
import { Backlog } from '../../src/store/backlog.js';
import { CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { satori } from '../support/api.js';
import { eventually } from '../support/basics.js';
import { startProcess } from '../support/command.js';
import { monitor, NO_PERMISSION, sending } from '../support/console.js';
import { bridgeDiscord, discordSetup } from '../support/discord.js';
import { install, localAccount, startRelay } from '../support/relay.js';

async function bridge() {
  const bridged = await bridgeDiscord({ unpaced: true });
  return { ...bridged, ...monitor(bridged.relay.url) };
}

describe('a trace', () => {
  test('has each copy with its times and errors, also after a restart, and is found by any id', async () => {
    const { faults, web, relay, world, search, legs } = await bridge();
    faults.add({ on: sending('slow'), answer: { status: 503, body: { message: 'Come back later' } } });
    const before = Date.now();
    const id = await web.post('lobby', '<author id="7" name="Ann"/>slow <b>one</b>');
    await relay.drained();
    await web.edit('lobby', id, 'slow two');
    await relay.drained();
    await relay.restart();

    const [trace] = await search('SLOW');
    expect(trace.original).toMatchObject({ account: 'web', channel: 'lobby', author: 'Ann', text: 'slow two' });
    expect(trace.copies.map(({ channel }: any) => channel)).toEqual(['lobby', CHANNEL, 'mirror']);
    const [create, edit] = await legs('slow');
    expect([create, edit]).toMatchObject([
      { action: 'create', state: 'delivered', failures: 1, cause: expect.stringContaining('503') },
      { action: 'update', state: 'delivered', failures: 0 },
    ]);
    const times = [before, create.queuedAt, create.startedAt, create.endedAt, edit.startedAt, edit.endedAt, Date.now()];
    expect(times).toEqual(times.toSorted());
    for (const name of [id, trace.id, world.messages[0].id, 'ann', 'web/lobby'])
      expect(await search(name)).toEqual([trace]);
    expect(await search('nothing like it')).toEqual([]);
  });

  test('keeps a refusal through a retry or a drop, and loses it with the text of a deleted message', async () => {
    const { faults, web, relay, read, legs } = await bridge();
    faults.add({ on: sending('no'), answer: NO_PERMISSION, times: 2 });
    const [id] = [await web.post('lobby', 'no 1'), await web.post('lobby', 'no 2')];
    await relay.drained();
    const refusal = { failures: 1, cause: 'Discord answered 403: Missing Permissions (50013)' };
    expect(await legs('no 1')).toMatchObject([{ state: 'refused', ...refusal }]);
    const [first, second] = (await read('dead-letters')).data;
    expect((await read(`messages/${second.id}`)).original.text).toBe('no 2');
    await web.call('dead_letter.retry', { ids: [first.id] });
    await web.call('dead_letter.drop', { ids: [second.id] });
    await relay.drained();
    expect([await legs('no 1'), await legs('no 2')]).toMatchObject([
      [{ state: 'delivered', ...refusal }],
      [{ state: 'dropped', ...refusal }],
    ]);
    await web.remove('lobby', id);
    await relay.drained();
    expect(JSON.stringify(await read(`messages?q=${id}`))).not.toMatch(/no 1|Permissions/);
    expect((await legs(id)).map(({ action }) => action)).toEqual(['create', 'delete']);
  });

  test('counts a send in flight as a failure only once a crash has cut it off', async () => {
    const discord = await startDiscord();
    const site = await install(discordSetup(discord));
    const running = await startProcess(site);
    const { legs } = monitor(site.url);
    discord.faults.hold(sending('cut'), true);
    await site.web.post('lobby', 'cut off');
    await eventually(() => discord.world.messages.length > 0);
    expect(await legs('cut')).toMatchObject([{ state: 'waiting', failures: 0, startedAt: expect.any(Number) }]);
    await running.kill('SIGKILL');
    await startProcess(site);
    await site.drained();
    expect(await legs('cut')).toMatchObject([
      { state: 'delivered', failures: 1, cause: expect.stringContaining('unknown') },
    ]);
    expect(discord.world.contents()).toEqual(['cut off']);
  });

  test('shows a copy in a thread under the room whose lane it took', async () => {
    const { web, relay, world, search } = await bridge();
    const root = world.post({ content: 'root' });
    const thread = world.openThread('plans', { id: root.id });
    world.post({ channel_id: thread.id, content: 'inside' });
    const inside = await eventually(async () => (await web.list('lobby'))[1]);
    await web.post('lobby', `<quote id="${inside.id}"/>answer`);
    await relay.drained();
    const copy = world.messages.at(-1);
    expect(copy.channel_id).toBe(thread.id);
    expect((await search('answer'))[0].copies.filter(({ account }: any) => account === 'discord')).toMatchObject([
      { channel: CHANNEL, messageIds: [copy.id], legs: [{ endedAt: expect.any(Number) }] },
    ]);
  });

  test('the list comes in pages, and bad input is named', async () => {
    const relay = await startRelay({ accounts: { web: localAccount('a', 'b') }, bridges: { ab: ['web/a', 'web/b'] } });
    const { read } = monitor(relay.url);
    const texts = Array.from({ length: 35 }, (_, n) => `m${n}`);
    for (const text of texts) await relay.web.post('a', text);
    const first = await read('messages');
    const second = await read(`messages?next=${first.next}`);
    expect([...first.data, ...second.data].map(({ original }) => original.text)).toEqual(texts.toReversed());
    expect(second.next).toBeUndefined();
    const paths = [
      'messages?next=x',
      'messages?q=a&q=b',
      'overview?span=7',
      'messages/x',
      `messages/${'9'.repeat(30)}`,
    ];
    expect((await Promise.all(paths.map(read))).map(({ code }) => code)).toEqual([
      ...Array(3).fill('bad_request'),
      ...Array(2).fill('not_found'),
    ]);
  });
});

test('metrics and status follow each way in which a send ends', async () => {
  const { faults, web, relay, metrics, read, get } = await bridge();
  const attempts = (outcome: string) => `roomspan_delivery_attempts_total{account="discord",outcome="${outcome}"}`;
  expect(await metrics()).toMatchObject({ [attempts('delivered')]: 0 });
  expect((await read('status')).ok).toBe(true);
  faults.add({
    on: sending('a'),
    answer: { status: 429, body: { retry_after: 0.01 }, headers: { 'retry-after': '0.01' } },
  });
  faults.add({ on: sending('b'), answer: NO_PERMISSION });
  faults.add({ on: sending('c'), answer: { status: 500 }, afterActing: true });
  const mend = faults.add({ on: sending('d'), answer: { status: 503 }, times: 1000 });
  for (const text of 'abcde') await web.post('lobby', text);
  await eventually(async () => (await metrics())[attempts('unavailable')]);

  const stuck = await metrics();
  expect(stuck).toMatchObject({
    'roomspan_account_online{account="discord",platform="discord"}': 1,
    'roomspan_deliveries_waiting{account="discord"}': 2,
    'roomspan_deliveries_waiting{account="web"}': 0,
    'roomspan_rooms_with_problems{account="discord"}': 1,
    'roomspan_dead_letters{account="discord"}': 1,
    'roomspan_delivery_delay_seconds_count{account="discord"}': 2,
    'roomspan_delivery_delay_seconds_bucket{account="discord",le="+Inf"}': 2,
    [attempts('delivered')]: 2,
    [attempts('rate_limited')]: 1,
    [attempts('refused')]: 1,
    [attempts('unknown')]: 1,
  });
  expect(stuck['roomspan_oldest_waiting_seconds{account="discord"}']).toBeGreaterThan(0);
  const status = await read('status');
  expect(status).toMatchObject({ ok: false, waiting: 2, dead_letters: 1 });
  expect(status.bridges[0].rooms[0]).toMatchObject({ waiting: 2, problem: expect.stringContaining('503') });

  mend();
  await web.call('dead_letter.retry', { all: true });
  await relay.drained();
  await expect.poll(() => read('status')).toMatchObject({ ok: true, waiting: 0, dead_letters: 0 });
  expect(await metrics()).toMatchObject({ 'roomspan_oldest_waiting_seconds{account="discord"}': 0 });
  const { points } = (await read('overview?span=10m')).trend;
  expect(points.reduce((sum: number, { delivered }: any) => sum + delivered, 0)).toBe(15);
  expect(Math.max(...points.map(({ backlog }: any) => backlog))).toBeGreaterThanOrEqual(2);
  expect((await get('/metrics')).headers.get('content-type')).toMatch(/^text\/plain;.*version=0\.0\.4/);
});

test('the backlog is sampled once after a change, and then left alone', async () => {
  const relay = await startRelay({ accounts: { web: localAccount('a', 'b') }, bridges: { ab: ['web/a', 'web/b'] } });
  const reads = vi.spyOn(Backlog.prototype, 'lanes');
  vi.useFakeTimers({ toFake: ['setTimeout', 'setInterval', 'clearTimeout'] });
  try {
    await relay.web.post('a', 'hello');
    while (relay.waiting() > 0) await new Promise(setImmediate);
    await vi.advanceTimersByTimeAsync(120_000);
    expect(reads).toHaveBeenCalledOnce();
  } finally {
    vi.useRealTimers();
    reads.mockRestore();
  }
});

describe('tokens', () => {
  const PATHS = ['status', 'overview', 'messages', 'messages/1', 'dead-letters'].map((name) => `/console/api/${name}`);

  test('all but the empty page needs one', async () => {
    const { url } = await startRelay({ accounts: { web: localAccount('a') } });
    for (const path of [...PATHS, '/metrics']) {
      expect([(await fetch(url + path)).status, (await monitor(url, 'wrong').get(path)).status]).toEqual([401, 401]);
    }
    const page = await fetch(`${url}/console`);
    expect([page.url, page.status]).toEqual([`${url}/console/`, 200]);
    expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self'; /);
  });

  test('one that is limited to some accounts learns nothing of the others', async () => {
    const discord = await startDiscord();
    const setup = discordSetup(discord);
    const { url, drained, web } = await startRelay({
      server: { tokens: { bot: { token: 'limited', accounts: ['web'] } } },
      accounts: { ...setup.accounts, staff: localAccount('x', 'y') },
      bridges: { ...setup.bridges, closed: ['staff/x', 'staff/y'] },
    });
    discord.faults.add({ on: sending('own'), answer: NO_PERMISSION });
    await satori(url, { platform: 'local', userId: 'staff' }).post('x', 'hidden');
    discord.world.post({ content: 'foreign' });
    await eventually(async () => (await web.texts('lobby')).length > 0);
    await web.post('lobby', 'own');
    await drained();

    const [all, limited] = [monitor(url), monitor(url, 'limited')];
    const [hidden] = await all.search('hidden');
    const paths = [...PATHS, '/metrics', `/console/api/messages/${hidden.id}`];
    const seenBy = async ({ get }: typeof all) =>
      (await Promise.all(paths.map(async (path) => (await get(path)).text()))).join();
    for (const word of ['discord', 'Discord', 'staff', 'closed', 'hidden', 'foreign', CHANNEL]) {
      expect(await seenBy(all)).toContain(word);
      expect(await seenBy(limited)).not.toContain(word);
    }
    expect([await limited.search('foreign'), await limited.search(hidden.id)]).toEqual([[], []]);
    expect((await limited.search('')).map(({ original }) => original?.text)).toEqual(['own', undefined]);
    const { status, trend } = await limited.read('overview');
    expect(status).toMatchObject({ ok: true, dead_letters: 0 });
    expect(trend.points.reduce((sum: number, { delivered }: any) => sum + delivered, 0)).toBe(4);
  });
});
