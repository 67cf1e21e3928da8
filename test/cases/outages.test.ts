import { expect, onTestFinished, test, vi } from 'vitest';
import { CHANNEL, OTHER_CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { SEND_EVENT } from '../stand-ins/matrix/index.js';
import { isReady } from '../support/api.js';
import { eventually } from '../support/basics.js';
import { bridgeDiscord } from '../support/discord.js';
import { standInHomeserver } from '../support/matrix.js';
import { openPlaza, STAND_INS } from './plaza.js';

async function plazaWithFaults() {
  const homeserver = await standInHomeserver();
  return { ...(await openPlaza({ ...STAND_INS, homeserver: async () => homeserver })), faults: homeserver.faults };
}

test('what is posted on Discord while the bridge is stopped reaches Matrix once, in order', async () => {
  const { discord, matrix, relay, settle } = await openPlaza(STAND_INS);
  await relay.stop();
  for (const content of ['one', 'two', 'three']) discord.post({ content });
  await relay.start();
  await settle();
  expect((await matrix.texts()).slice(0, 4)).toEqual(['one', 'two', 'three', expect.stringContaining('that is all')]);
});

test("a homeserver's 429 makes it wait as told and keep its order, and holds up no other room", async () => {
  const { discord, stoat, faults, texts, settle } = await plazaWithFaults();
  const messages = Array.from({ length: 10 }, (_, n) => `m${n + 1}`);
  const fourth = new RegExp(`${SEND_EVENT.source}.*"m4"`);
  faults.add({ on: fourth, answer: { status: 429, body: { errcode: 'M_LIMIT_EXCEEDED', retry_after_ms: 2000 } } });
  const release = faults.hold(fourth);
  for (const content of messages) discord.post({ content });
  await expect.poll(() => stoat.contents()).toEqual(messages);
  release();
  await settle();
  expect((await texts()).matrix).toEqual(messages);
  const [refused, repeated] = faults.seen(fourth);
  expect(repeated.at - refused.at).toBeGreaterThanOrEqual(2000);
});

test('a homeserver that is down at the start stops nothing else, and gets its messages on recovery', async () => {
  const { irc, botNick, find, faults, relay } = await plazaWithFaults();
  await relay.stop();
  const recover = faults.add({ on: /./, times: Infinity, answer: { status: 503 } });
  const started = relay.start();
  await eventually(() => irc.joins(botNick) === 2);
  await irc.say('hello');
  await find.discord('hello');
  expect(await isReady(relay.url)).toBe(false);
  recover();
  await started;
  expect((await find.matrix('hello')).current.body).toBe('hello');
});

test("Discord's gateway, open but dead, is replaced and resumed", async () => {
  const discord = await startDiscord();
  discord.gateway.heartbeatMs = 1000;
  const { world, gateway, relay, inLobby } = await bridgeDiscord({ discord });
  vi.useFakeTimers({ toFake: ['setTimeout'], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  gateway.freeze();
  world.post({ content: 'meanwhile' });
  // The library waits half a minute for the answer to its closing frame.
  const hurry = setInterval(() => gateway.attempts.length < 2 && vi.advanceTimersByTime(2000), 500);
  await eventually(() => gateway.attempts.length > 1).finally(() => clearInterval(hurry));
  vi.useRealTimers();
  await expect.poll(inLobby).toEqual(['meanwhile']);
  expect([gateway.logins, relay.log()]).toEqual([1, expect.stringContaining('the connection broke')]);
});

test("Stoat's socket, open but dead, is replaced, and what it swallowed is read from history", async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  const { stoat, stoatServer, relay, on } = await openPlaza(STAND_INS);
  stoatServer.freeze();
  stoat.post({ content: 'meanwhile' });
  vi.advanceTimersByTime(60_000);
  await expect.poll(on.web).toEqual(['meanwhile']);
  expect(relay.log()).toContain('Stoat has stopped answering');
});

test('a session that Discord ends counts as a login', async () => {
  const { gateway, relay } = await bridgeDiscord();
  const due = () => relay.query("SELECT value ->> 'value' AS at FROM state WHERE key LIKE '%logins-due'")[0].at;
  const before = due();
  gateway.forget();
  await eventually(() => gateway.logins === 2);
  expect(due() - before).toBe(144_000);
});

test('a missing permission is named with its cure, on Discord, Stoat and Matrix', async () => {
  const { discord, stoat, matrix, web, relay } = await openPlaza(STAND_INS, { matrixRoom: {} });
  for (const permission of ['MANAGE_WEBHOOKS', 'SEND_MESSAGES']) discord.permissions.delete(permission);
  stoat.permissions.delete('SendMessage');
  await matrix.setState('m.room.power_levels', { ...(await matrix.state('m.room.power_levels')), events_default: 50 });
  await web.post('lobby', 'hi').then(relay.drained);
  expect(relay.deadLetters()).toEqual([
    expect.stringContaining('grant the bot Send Messages in this channel'),
    expect.stringMatching(/let @_roomspan_\S+ post in the room's permissions/),
    expect.stringContaining("MissingPermission SendMessage; grant it to the bot's role"),
  ]);
});

test('a deleted channel is named, keeps its messages, and affects no other', async () => {
  const { world, web, relay } = await bridgeDiscord();
  world.raise('CHANNEL_DELETE', world.channels.shift());
  await expect.poll(relay.log).toContain(`${CHANNEL} cannot be used yet, and its messages wait: the bot cannot see`);
  await web.post('lobby', 'waits');
  await web.post('other', 'goes');
  await expect.poll(() => world.contents(OTHER_CHANNEL)).toEqual(['goes']);
  await expect.poll(() => [relay.waiting(), relay.deadLetters()]).toEqual([1, []]);
});
