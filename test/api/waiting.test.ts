import { expect, test } from 'vitest';
import { CHANNEL, DISCORD, startDiscord } from '../stand-ins/discord/index.js';
import { eventually } from '../support/basics.js';
import { bridgeDiscord } from '../support/discord.js';

const BOT_SEND = /^POST .*\/messages /;
const ALWAYS = Number.POSITIVE_INFINITY;
const KEY = { 'idempotency-key': 'k1' };

async function start(deadlineMs?: number) {
  const bridge = await bridgeDiscord({ deadlineMs, unpaced: true });
  const create = (content: string, headers = {}) =>
    bridge.relay.as(DISCORD).request('message.create', { channel_id: CHANNEL, content }, headers);
  const everywhere = async () => {
    await bridge.relay.drained();
    return [bridge.world.contents(), await bridge.inLobby()];
  };
  return { ...bridge, create, everywhere };
}

test('a room that cannot be reached in time gives 503, and nothing is sent later, anywhere', async () => {
  const { faults, create, everywhere, relay } = await start(1000);
  const recover = faults.add({ on: BOT_SEND, times: ALWAYS, answer: { status: 503 } });
  expect(await create('withdrawn', KEY)).toMatchObject({
    status: 503,
    body: { code: 'unavailable', message: expect.stringContaining('nothing was sent: Discord answered 503') },
  });
  recover();
  expect(await everywhere()).toEqual([[], []]);
  expect(relay.query('SELECT id FROM messages')).toEqual([]);
  // The key is free again, since nothing happened under it.
  expect((await create('again', { ...KEY, prefer: 'respond-async' })).status).toBe(202);
  expect(await everywhere()).toEqual([['again'], ['again']]);
});

test('an unknown outcome gives 504; the message is still relayed, and its key gives the answer', async () => {
  const { faults, create, everywhere, world } = await start(300);
  const answer = faults.hold(BOT_SEND, true);
  expect(await create('slow', KEY)).toMatchObject({ status: 504, body: { code: 'outcome_unknown' } });
  answer();
  expect(await everywhere()).toEqual([['slow'], ['slow']]);
  expect(await create('slow', KEY)).toMatchObject({ status: 200, body: [{ id: world.messages[0].id }] });
});

test('respond-async answers 202 once stored, and the message outlives an outage and a restart', async () => {
  const { faults, create, everywhere, relay } = await start();
  const recover = faults.add({ on: BOT_SEND, times: ALWAYS, answer: { status: 503 } });
  const first = await create('later', { ...KEY, prefer: 'wait=5, respond-async' });
  expect([first.status, first.headers.get('preference-applied')]).toEqual([202, 'respond-async']);
  await relay.restart();
  expect(await create('later', KEY)).toMatchObject({ status: 202, body: first.body });
  recover();
  expect(await everywhere()).toEqual([['later'], ['later']]);
});

test('an account that has never connected already accepts messages', async () => {
  const discord = await startDiscord();
  const recover = discord.faults.add({ on: /gateway/, times: ALWAYS, answer: { status: 503 } });
  const { relay, world } = await bridgeDiscord({ discord, ready: false });
  const api = relay.as(DISCORD);
  const body = { channel_id: CHANNEL, content: 'early' };
  expect((await api.request('message.create', body, { prefer: 'respond-async' })).status).toBe(202);
  expect((await api.request('message.list', body)).body).toMatchObject({ code: 'unavailable' });
  expect((await api.call('login.get')).status).not.toBe(1);
  recover();
  await expect.poll(() => world.contents()).toEqual(['early']);
});

test('a repeated key returns the first answer: at the same moment, later and after a restart', async () => {
  const { create, everywhere, relay } = await start();
  const answers = await Promise.all([1, 2, 3].map(() => create('once', KEY)));
  await relay.restart();
  answers.push(await create('once', KEY));
  for (const { status, body } of answers) expect({ status, body }).toEqual({ status: 200, body: answers[0].body });
  expect(answers.filter(({ headers }) => headers.has('idempotent-replayed'))).toHaveLength(3);
  expect((await relay.web.request('message.create', { channel_id: 'other', content: 'x' }, KEY)).body).not.toEqual(
    answers[0].body,
  );
  expect(await everywhere()).toEqual([['once'], ['once']]);
});

test('a refusal goes to the caller who waits, or else becomes a dead letter; neither is relayed', async () => {
  const { world, create, everywhere, relay } = await start();
  world.permissions.delete('SEND_MESSAGES');
  expect(await create('no')).toMatchObject({
    status: 403,
    body: { message: expect.stringContaining('Missing Permissions') },
  });
  expect(relay.deadLetters()).toEqual([]);
  await create('no', { prefer: 'respond-async' });
  expect(await everywhere()).toEqual([[], []]);
  expect(relay.deadLetters()).toHaveLength(1);
});

test('stopping answers the send in flight, and withdraws the one that waits behind it', async () => {
  const { faults, create, everywhere, relay } = await start();
  const release = faults.hold(BOT_SEND);
  const inFlight = create('one');
  await eventually(() => faults.seen(BOT_SEND).length === 1);
  const behind = create('two');
  await eventually(() => relay.waiting() === 2);
  const stopped = relay.stop();
  release();
  expect([(await inFlight).status, (await behind).status]).toEqual([200, 503]);
  await stopped.then(relay.start);
  expect(await everywhere()).toEqual([['one'], ['one']]);
});
