import { expect, test } from 'vitest';
import { CHANNEL, EXECUTE_WEBHOOK, startDiscord } from '../stand-ins/discord/index.js';
import { satori } from '../support/api.js';
import { eventually, serve, useRealWaits } from '../support/basics.js';
import { monitor, sending } from '../support/console.js';
import { discordSetup } from '../support/discord.js';
import { localAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

const ROOM = `discord/${CHANNEL}`;
const tokens = {
  viewer: { token: 'viewer', read_only: true },
  onlyWeb: { token: 'only-web', accounts: ['web'] },
  onlyDiscord: { token: 'only-discord', accounts: ['discord'] },
};

async function bridged() {
  const discord = await startDiscord();
  discord.limits.isOn = false;
  const setup = { ...discordSetup(discord, { rate_limit: 'off' }), server: { tokens } };
  const relay = await startRelay(setup);
  /** The API without login headers. */
  const api = (token?: string) => satori(relay.url, { platform: '', userId: '' }, token);
  const list = (params: object = {}) => api().call('queue.list', params);
  const drop = (choice: object) => api().call('queue.drop', { room: ROOM, ...choice });
  const login = (await api().call('meta')).logins.find(({ platform }) => platform === 'discord');
  return {
    ...discord,
    setup,
    relay,
    api,
    list,
    drop,
    web: relay.web,
    asBot: relay.as({ platform: 'discord', userId: login.user.id }),
    /** Gives a function that ends it. */
    outage: (on = EXECUTE_WEBHOOK) => discord.faults.add({ on, times: 1e6, answer: { status: 503 } }),
    /** Resolves when the first delivery has failed, and no further try is in flight. */
    stuck: () =>
      eventually(async () => {
        const [first] = (await list({ room: ROOM })).deliveries;
        return first?.failures > 0 && !first.is_started;
      }),
  };
}

/** Discord asks for a wait that outlasts the test, so the first delivery is never in doubt again. */
const LONG_LIMIT = { status: 429, headers: { 'retry-after': '600' }, body: { retry_after: 600, global: false } };

test('a lane shows its size, age and obstacle, and its deliveries come in pages', async () => {
  const { web, list, outage, api } = await bridged();
  expect(await list()).toEqual({ data: [] });
  outage();
  const began = Date.now();
  const texts = Array.from({ length: 102 }, (_, n) => `m${n}`);
  for (const text of texts) await web.post('lobby', text);
  await expect
    .poll(async () => (await list()).data)
    .toMatchObject([
      { account: 'discord', channel_id: CHANNEL, waiting: 102, problem: expect.stringContaining('503') },
    ]);

  const first = await list({ room: ROOM });
  const second = await list({ room: ROOM, next: first.next });
  expect([...first.deliveries, ...second.deliveries].map(({ content }) => content)).toEqual(texts);
  expect([second.deliveries.length, second.next]).toEqual([2, undefined]);
  expect(first.deliveries[1]).toMatchObject({ action: 'create', author: 'web', failures: 0, is_started: false });
  expect(first.data[0].first_id).toBe(first.deliveries[0].id);
  expect(first.data[0].oldest_waiting_at).toBeGreaterThanOrEqual(began);
  expect((await api().request('queue.list', { room: ROOM, next: 'x' })).status).toBe(400);
});

test('skipping frees the room from a message that always fails, and that message can be retried', async () => {
  const { web, world, relay, drop, outage, stuck } = await bridged();
  // The skip must come between two tries.
  useRealWaits();
  const mend = outage(sending('poison'));
  for (const text of ['poison', 'next']) await web.post('lobby', text);
  await stuck();
  const { count, dead_letters: ids } = await drop({ first: true });
  await relay.drained();
  expect([count, world.contents(), relay.deadLetters()]).toEqual([1, ['next'], [expect.stringMatching(/skipped/)]]);
  mend();
  await web.call('dead_letter.retry', { ids });
  await relay.drained();
  expect(world.contents()).toEqual(['next', 'poison']);
});

test('a purge drops a long lane, leaves receipts, keeps deletions, and touches no other room', async () => {
  const { web, world, faults, relay, drop, list } = await bridged();
  const regretted = await web.post('lobby', 'regretted');
  await relay.drained();
  faults.add({ on: sending('spam0'), answer: LONG_LIMIT });
  faults.add({ on: sending('elsewhere'), answer: LONG_LIMIT });
  const spam = (from: number) =>
    web.post('lobby', Array.from({ length: 50 }, (_, n) => `<message>spam${from + n}</message>`).join(''));
  for (let from = 0; from < 300; from += 50) {
    await spam(from);
    if (from === 100) await web.remove('lobby', regretted);
  }
  await web.post('other', 'elsewhere');
  await eventually(async () => !(await list({ room: ROOM })).deliveries[0].is_started);

  expect(await drop({ all: true })).toEqual({ count: 300, dead_letters: [], kept: 1 });
  expect(await monitor(relay.url).legs('spam299')).toMatchObject([{ action: 'create', state: 'dropped' }]);
  await relay.restart();
  await web.post('lobby', 'after');
  await relay.drained();
  expect([world.contents().filter((text) => text !== 'elsewhere'), relay.deadLetters()]).toEqual([['after'], []]);
  expect(relay.query("SELECT account FROM receipts WHERE state = 'dropped'")).toHaveLength(300);
});

test('a purge makes a dead letter of a send in flight', async () => {
  const { web, faults, relay, drop, list, world } = await bridged();
  const release = faults.hold(sending('in flight'));
  for (const text of ['in flight', 'behind']) await web.post('lobby', text);
  await eventually(() => faults.seen(sending('in flight')).length > 0);
  const [{ id }] = (await list({ room: ROOM })).deliveries;
  expect(await drop({ all: true })).toEqual({ count: 2, dead_letters: [id], kept: 0 });
  expect(relay.deadLetters()).toEqual([expect.stringContaining('may have been sent')]);
  release();
  await web.post('lobby', 'after');
  await relay.drained();
  expect(world.contents()).toEqual(['in flight', 'after']);
});

test('a purge makes a dead letter of a half-sent message, whose retry sends only the rest', async () => {
  const { web, faults, relay, drop, list, world } = await bridged();
  faults.add({ on: sending('b+'), answer: LONG_LIMIT });
  await web.post('lobby', `${'a'.repeat(1500)} ${'b'.repeat(1500)}`);
  await eventually(() => faults.seen(sending('b+')).length > 0);
  expect((await list({ room: ROOM })).deliveries).toMatchObject([{ is_started: true }]);
  const { dead_letters: ids } = await drop({ all: true });
  await relay.restart();
  await web.call('dead_letter.retry', { ids });
  await relay.drained();
  expect(world.contents().map((text) => text[0])).toEqual(['a', 'b']);
});

test('callers who wait are told what became of their deliveries, and so is a repeat of the request', async () => {
  const { asBot, faults, drop, list } = await bridged();
  faults.add({ on: /POST .*"content":"(first|second)/, times: 2, answer: LONG_LIMIT });
  const ask = (content: string) =>
    asBot.request('message.create', { channel_id: CHANNEL, content }, { 'idempotency-key': content });
  const answers = [];
  for (const content of ['first', 'second', 'third']) {
    answers.push(ask(content));
    await eventually(async () => (await list()).data[0]?.waiting === answers.length);
  }
  await drop({ first: true });
  const skipped = { status: 504, body: { message: expect.stringContaining('dead letter') } };
  expect(await answers[0]).toMatchObject(skipped);
  await drop({ all: true });
  const purged = { status: 503, body: { message: expect.stringContaining('purged') } };
  expect([await answers[2], await ask('third'), await ask('first')]).toMatchObject([purged, purged, skipped]);
  await answers[1];
});

test('a token sees and changes only what it reaches, and no text from a room beyond it', async () => {
  const { relay, setup, api, outage, list } = await bridged();
  const replace = [{ pattern: '4711', with: '…' }];
  await relay.reload({ ...setup, bridges: { main: { replace, rooms: [ROOM, 'web/lobby'] } } });
  outage();
  await visitor(relay.url, 'lobby', { name: 'Mia' }).say('the door code is 4711');
  const status = async (token: string, method: string, body: object) => (await api(token).request(method, body)).status;
  expect([
    await status('wrong', 'queue.list', {}),
    await status('viewer', 'queue.drop', { room: ROOM, all: true }),
    await status('only-web', 'queue.drop', { room: ROOM, all: true }),
    await status('only-web', 'queue.list', { room: ROOM }),
  ]).toEqual([401, 403, 403, 403]);
  await eventually(async () => (await list()).data.length === 1);
  expect(await api('only-web').call('queue.list')).toEqual({ data: [] });
  expect((await api('viewer').call('queue.list', { room: ROOM })).deliveries).toMatchObject([
    { author: 'Mia', content: 'the door code is 4711' },
  ]);

  const narrow = api('only-discord');
  const inConsole = await monitor(relay.url, 'only-discord').read(`queue?room=${ROOM}`);
  for (const page of [await narrow.call('queue.list', { room: ROOM }), inConsole]) {
    expect(page.deliveries).toHaveLength(1);
    expect(JSON.stringify(page)).not.toMatch(/door|Mia/);
  }
  expect((await narrow.call('queue.drop', { room: ROOM, first: true })).count).toBe(1);
  const textFor = async (token: string) => (await api(token).call('dead_letter.list')).data[0].content;
  expect([await textFor('only-discord'), await textFor('viewer')]).toEqual([
    'the door code is …',
    'the door code is 4711',
  ]);
});

test('a bad request names its fault and changes nothing', async () => {
  const { web, api, outage, list } = await bridged();
  outage();
  await web.post('lobby', 'waits');
  const faultOf = async (body: object) => {
    const answer = await api().request('queue.drop', body);
    return `${answer.status} ${answer.body.message}`;
  };
  expect(await faultOf({ room: ROOM })).toMatch(/^400 .*either first: true or all: true/);
  expect(await faultOf({ room: ROOM, all: true, first: true })).toMatch(/^400 .*either/);
  expect(await faultOf({ room: ROOM, all: true, id: '1' })).toMatch(/^400 id.*needs first/);
  expect(await faultOf({ room: 'discord', all: true })).toMatch(/^400 room.*account\/channel/);
  expect(await faultOf({ room: 'web/lo\0bby', all: true })).toMatch(/^400 room/);
  expect(await faultOf({ room: `discrod/${CHANNEL}`, all: true })).toMatch(/^404 .*did you mean "discord"/);
  expect(await faultOf({ room: 'web/loby', all: true })).toMatch(/^404 .*did you mean "lobby"/);
  expect(await faultOf({ room: 'web/other', first: true })).toBe('404 nothing waits for web/other');
  expect(await faultOf({ room: ROOM, first: true, id: '1' })).toMatch(/^404 .*not the first/);
  expect((await list({ room: ROOM })).data).toMatchObject([{ waiting: 1 }]);
});

test('the lane of an account that is no longer in the config is listed and can be purged', async () => {
  const { web, relay, outage, list, drop } = await bridged();
  outage();
  for (const text of ['one', 'two']) await web.post('lobby', text);
  await relay.stop();
  relay.write({ accounts: { web: localAccount('lobby', 'mirror') } });
  await relay.start();

  expect(relay.log()).toMatch(/no longer in the config.*formerly: \[discord\].*queue purge/);
  expect((await list({ room: ROOM })).data).toMatchObject([
    { waiting: 2, problem: 'the account discord is no longer in the config' },
  ]);
  expect((await drop({ all: true })).count).toBe(2);
  expect((await list({ room: ROOM })).data).toEqual([]);
});

test("a webhook's lane is listed without its address's secret, and can be purged", async () => {
  const received: string[] = [];
  let status = 503;
  const receiver = await serve(async (request, response) => {
    const event = JSON.parse(Buffer.concat(await request.toArray()).toString());
    if (status === 200) received.push(event.message?.content);
    response.writeHead(status).end();
  });
  const { web, drained } = await startRelay({ accounts: { web: localAccount('lobby') } });
  await web.call('meta/webhook.create', { url: `${receiver.url}/s3cret` });
  for (const text of ['one', 'two']) await web.post('lobby', text);
  const { data } = await web.call('queue.list');
  expect([data, JSON.stringify(data)]).toMatchObject([
    [{ account: '@webhooks', waiting: 2 }],
    expect.not.stringContaining('s3cret'),
  ]);
  expect((await web.call('queue.drop', { room: `@webhooks/${data[0].channel_id}`, all: true })).count).toBe(2);
  status = 200;
  await web.post('lobby', 'three');
  await drained();
  expect(received.at(-1)).toBe('three');
  expect(received).not.toContain('two');
});

test('a send that is skipped in flight is recorded, and leaves no dead letter', async () => {
  const { web, relay, world, faults, drop } = await bridged();
  const answer = faults.hold(EXECUTE_WEBHOOK, true);
  const id = await web.post('lobby', 'on its way');
  await eventually(() => world.messages.length === 1);
  await drop({ first: true });
  answer();
  await expect.poll(relay.deadLetters).toEqual([]);
  await web.remove('lobby', id);
  await expect.poll(() => world.contents()).toEqual([]);
});

test.each([
  ['retried', ['arrived']],
  ['deleted', []],
])('a dead letter whose send had arrived unseen is searched for when it is %s', async (action, shown) => {
  const { web, relay, world, faults, drop, api } = await bridged();
  faults.add({ on: EXECUTE_WEBHOOK, afterActing: true, reset: true, until: eventually(() => relay.deadLetters()[0]) });
  const id = await web.post('lobby', 'arrived');
  await eventually(() => world.messages.length === 1);
  await drop({ first: true });
  await eventually(() => relay.log().includes('will try again'));
  await (action === 'retried' ? api().call('dead_letter.retry', { all: true }) : web.remove('lobby', id));
  await relay.drained();
  expect([world.contents(), relay.deadLetters()]).toEqual([shown, []]);
});
