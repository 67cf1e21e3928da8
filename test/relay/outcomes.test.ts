import { describe, expect, test } from 'vitest';
import { EXECUTE_WEBHOOK, OTHER_CHANNEL, startDiscord, user } from '../stand-ins/discord/index.js';
import { eventually, PIXEL, useRealWaits } from '../support/basics.js';
import { bridgeDiscord } from '../support/discord.js';

const HISTORY = /^GET \S+\/messages\?/;
const sending = (text: string) => new RegExp(`${EXECUTE_WEBHOOK.source}.*"content":"${text}`);

async function sendThree(fault: object) {
  const bridge = await bridgeDiscord({ unpaced: true });
  bridge.faults.add({ on: sending('m2'), ...fault });
  for (const text of ['m1', 'm2', 'm3']) await bridge.web.post('lobby', text);
  await bridge.relay.drained();
  return bridge;
}

describe('how a send ends', () => {
  test('rate limited: the lane waits as told', async () => {
    const { world, faults } = await sendThree({
      answer: { status: 429, body: { retry_after: 1 }, headers: { 'retry-after': '1' } },
    });
    expect(world.contents()).toEqual(['m1', 'm2', 'm3']);
    const [refused, repeated] = faults.seen(sending('m2'));
    expect(repeated.at - refused.at).toBeGreaterThanOrEqual(1000);
  });

  test('unavailable: the lane backs off and keeps its order', async () => {
    useRealWaits();
    const { world, faults } = await sendThree({ answer: { status: 503 }, times: 2 });
    expect(world.contents()).toEqual(['m1', 'm2', 'm3']);
    const [, second, third] = faults.seen(sending('m2'));
    expect(third.at - second.at).toBeGreaterThanOrEqual(750);
  });

  test("unavailable: a proxy's 403 is no refusal of the message", async () => {
    expect((await sendThree({ answer: { status: 403 } })).world.contents()).toEqual(['m1', 'm2', 'm3']);
  });

  test('refused: a dead letter keeps the text and the cause, and the lane goes on', async () => {
    const { world, relay } = await sendThree({
      answer: { status: 403, body: { code: 50013, message: 'Missing Permissions' } },
    });
    expect(world.contents()).toEqual(['m1', 'm3']);
    await relay.restart();
    expect((await relay.web.call('dead_letter.list', {})).data).toMatchObject([
      { action: 'create', content: 'm2', cause: 'Discord answered 403: Missing Permissions (50013)' },
    ]);
  });

  test.each([
    ['a reset after Discord acted', { reset: true, afterActing: true }, 1],
    ['a 500 after Discord acted', { answer: { status: 500 }, afterActing: true }, 1],
    ['an unreadable success', { answer: { status: 200 }, afterActing: true }, 1],
    ['a reset before Discord acted', { reset: true }, 2],
  ])('unknown, by %s: history decides', async (_, fault, sends) => {
    const { world, faults, web, relay } = await sendThree(fault);
    expect(faults.seen(sending('m2'))).toHaveLength(sends);
    await web.edit('lobby', (await web.list('lobby'))[1].id, 'known');
    await relay.drained();
    expect(world.contents()).toEqual(['m1', 'known', 'm3']);
  });

  test('unknown: an earlier message with the same text is not taken for it', async () => {
    const { world, faults, web, relay } = await bridgeDiscord();
    await web.post('lobby', 'same').then(relay.drained);
    faults.add({ on: EXECUTE_WEBHOOK, reset: true });
    await web.post('lobby', 'same').then(relay.drained);
    expect(world.contents()).toEqual(['same', 'same']);
  });

  test('unknown: a send that arrives after its connection has broken is not repeated', async () => {
    useRealWaits();
    const { world, faults, web, relay } = await bridgeDiscord();
    faults.add({ on: EXECUTE_WEBHOOK, reset: true });
    await web.post('lobby', 'late');
    await eventually(
      () =>
        faults.seen(EXECUTE_WEBHOOK).length > 0 && faults.seen(HISTORY).at(-1)?.at > faults.seen(EXECUTE_WEBHOOK)[0].at,
    );
    const [{ id }] = world.webhooks;
    world.post({ content: 'late', webhook_id: id, author: user(id, 'web', { bot: true }) });
    await relay.drained();
    expect(world.contents()).toEqual(['late']);
  });

  test('unknown: without the right to read history, the echo settles it', async () => {
    const { world, faults, web, relay } = await bridgeDiscord();
    world.permissions.delete('READ_MESSAGE_HISTORY');
    faults.add({ on: EXECUTE_WEBHOOK, reset: true, afterActing: true });
    await web.post('lobby', 'once').then(relay.drained);
    expect(world.contents()).toEqual(['once']);
  });

  test('unknown: it is found behind many others, and a reaction that it got meanwhile crosses', async () => {
    const { world, faults, web, relay } = await bridgeDiscord({ unpaced: true });
    // Not announced, and so only in history.
    const { announce } = world;
    world.announce = () => {};
    for (let n = 0; n < 700; n++) world.post({ content: 'chatter' });
    faults.add({ on: EXECUTE_WEBHOOK, reset: true, afterActing: true });
    const id = await web.post('lobby', 'once');
    world.react((await eventually(() => world.messages[700])).id, '👍');
    world.announce = announce;
    await expect.poll(() => web.reactors('lobby', id, '👍')).toEqual(['web']);
    await relay.drained();
    expect(world.contents().slice(700)).toEqual(['once']);
  });

  test('unknown, for one part of several: no part is repeated', async () => {
    const { world, faults, web, relay } = await bridgeDiscord();
    const parts = ['a', 'b', 'c'].map((letter) => letter.repeat(1500));
    faults.add({ on: sending('b'), reset: true, afterActing: true });
    await web.post('lobby', parts.join(' ')).then(relay.drained);
    expect(world.contents()).toEqual(parts);
  });
});

test('a stalled room delays no other, on its own account or another', async () => {
  const { world, faults, web, relay } = await bridgeDiscord();
  const release = faults.hold(sending('slow'));
  await web.post('lobby', 'slow');
  await web.post('lobby', 'behind');
  await web.post('other', 'free');
  await expect.poll(() => world.contents(OTHER_CHANNEL)).toEqual(['free']);
  await expect.poll(() => web.texts('mirror')).toEqual(['slow', 'behind']);
  expect(world.contents()).toEqual([]);
  release();
  await relay.drained();
  expect(world.contents()).toEqual(['slow', 'behind']);
});

test.each([
  ['room', ['lobby']],
  ['account', ['lobby', 'other']],
])('sends are paced per %s', async (scope, rooms) => {
  const { faults, web, relay } = await bridgeDiscord({
    unpaced: true,
    account: { rate_limit: { [scope]: '2/400ms' } },
  });
  const startedAt = performance.now();
  await Promise.all([0, 1, 2, 3, 4, 5].map((n) => web.post(rooms[n % rooms.length], `m${n}`)));
  await relay.drained();
  const sends = faults.seen(EXECUTE_WEBHOOK);
  expect(sends).toHaveLength(6);
  // Lower bounds only: a busy machine can make a send later, but never earlier.
  for (const [n, { at }] of sends.entries()) expect(at - startedAt).toBeGreaterThanOrEqual(Math.floor(n / 2) * 400 - 5);
});

test("a room with a long backlog takes turns with the account's other rooms", async () => {
  const discord = await startDiscord();
  const recover = discord.faults.add({ on: /gateway/, times: Infinity, answer: { status: 503 } });
  const account = { rate_limit: { room: 'off', account: '1/300ms' } };
  const { world, web, relay } = await bridgeDiscord({ discord, account, unpaced: true, ready: false });
  for (const room of [...Array(8).fill('lobby'), 'other', 'other']) await web.post(room, room);
  recover();
  await relay.drained();
  expect(world.messages.findLastIndex(({ content }) => content === 'other')).toBeLessThan(6);
});

test("a steady overload follows Discord's rate headers, for uploads too", async () => {
  const { world, limits, web, relay } = await bridgeDiscord({ account: { rate_limit: 'off' } });
  const file = `<img src="${await web.upload(PIXEL)}"/>`;
  for (let n = 0; n < 22; n++) await web.post('lobby', `m${n}${n % 3 === 0 ? '' : file}`);
  await relay.drained();
  expect([world.messages.length, limits.refusals]).toEqual([22, 0]);
});

test("with pacing lifted, Discord's own limit still loses and reorders nothing", async () => {
  const { world, web, relay } = await bridgeDiscord({ account: { rate_limit: 'off' } });
  const texts = Array.from({ length: 8 }, (_, n) => `m${n}`);
  for (const text of texts) await web.post('lobby', text);
  await relay.drained();
  expect(world.contents()).toEqual(texts);
});

test('an account that cannot connect backs off, stops nothing else, and gets its messages later', async () => {
  useRealWaits();
  const discord = await startDiscord();
  const recover = discord.faults.add({ on: /gateway/, times: Number.POSITIVE_INFINITY, answer: { status: 503 } });
  const { world, faults, web, relay } = await bridgeDiscord({ discord, ready: false });
  const id = await web.post('lobby', 'helo');
  await web.edit('lobby', id, 'hello');
  await web.remove('lobby', await web.post('lobby', 'spam'));
  await expect.poll(() => web.texts('mirror')).toEqual(['hello']);
  expect((await fetch(`${relay.url}/health`)).status).toBe(200);
  const ready = await fetch(`${relay.url}/ready`);
  expect([ready.status, await ready.json()]).toEqual([503, { code: 'unavailable', message: 'not online: discord' }]);

  const [, second, third] = await eventually(() => faults.seen(/gateway/).length >= 3 && faults.seen(/gateway/));
  expect(third.at - second.at).toBeGreaterThanOrEqual(750);
  await relay.restart();
  recover();
  await relay.drained();
  expect(world.contents()).toEqual(['hello']);
  expect(faults.seen(/spam/)).toEqual([]);
});

test('a gateway that keeps closing is tried less and less often', async () => {
  useRealWaits();
  const { gateway, relay, world, inLobby } = await bridgeDiscord();
  gateway.isDown = true;
  gateway.drop();
  world.post({ content: 'meanwhile' });
  await eventually(() => gateway.attempts.length >= 4);
  expect((await fetch(`${relay.url}/ready`)).status).toBe(503);
  // The library alone would try every 500 ms.
  expect(gateway.attempts[3] - gateway.attempts[2]).toBeGreaterThanOrEqual(1200);
  gateway.isDown = false;
  await expect.poll(inLobby).toEqual(['meanwhile']);
});
