import { readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { Sqlite } from '../../src/store/driver.js';
import { SEND_EVENT } from '../stand-ins/matrix/index.js';
import { eventually } from '../support/basics.js';
import { MATRIX, MODERATING_BOT, matrixUser, standInHomeserver } from '../support/matrix.js';
import { matrixAccount } from '../support/matrix-account.js';
import { localAccount, startRelay } from '../support/relay.js';
import { bridgeMatrix, matrixBehaviour } from './matrix-behaviour.js';

matrixBehaviour('the stand-in', standInHomeserver);

test('a send in doubt that history does not show is repeated under the same transaction id', async () => {
  const homeserver = await standInHomeserver();
  const { web, room, relay } = await bridgeMatrix(homeserver);
  homeserver.faults.add({ on: SEND_EVENT, afterActing: true, reset: true });
  homeserver.faults.add({ on: /senders/, times: Infinity, answer: { status: 200, body: { chunk: [] } } });
  const id = await web.post('lobby', 'once');
  await web.edit('lobby', id, 'only once');
  await relay.drained();
  expect(await room.texts()).toEqual(['only once']);
  const [first, second] = homeserver.faults.seen(SEND_EVENT);
  expect(second.line).toBe(first.line);
});

test('a send whose answer is lost is found in history, if the homeserver has forgotten its transaction id', async () => {
  const homeserver = await standInHomeserver();
  const { web, room, relay } = await bridgeMatrix(homeserver);
  homeserver.transactions.has = () => false;
  await web.post('lobby', 'same').then(relay.drained);
  homeserver.faults.add({ on: SEND_EVENT, reset: true });
  homeserver.faults.add({ on: SEND_EVENT, reset: true, afterActing: true });
  await web.post('lobby', 'same').then(relay.drained);
  expect(await room.texts()).toEqual(['same', 'same']);
});

test('an event that the homeserver overlooks after an outage crosses in its place, also if none follows', async () => {
  const homeserver = await standInHomeserver();
  const { room, relay, inLobby } = await bridgeMatrix(homeserver);
  await relay.restart();
  await room.say('one');
  await expect.poll(inLobby).toEqual(['one']);
  for (const text of ['two', 'three', 'four']) {
    await eventually(() => homeserver.pusher.isIdle);
    homeserver.pusher.overlooksNext = text !== 'three';
    await room.say(text);
  }
  await expect.poll(inLobby).toEqual(['one', 'two', 'three', 'four']);
});

test('a new message does not wait for the homeserver to finish repeating its backlog', async () => {
  const homeserver = await standInHomeserver();
  const { room, inLobby } = await bridgeMatrix(homeserver);
  await room.say('old');
  await expect.poll(inLobby).toEqual(['old']);
  const events = [{ ...(await room.events()).at(-1), unsigned: { age: 60_000 } }];
  const backlog = setInterval(() => homeserver.pusher.call('PUT', 'transactions/old', { events }).catch(() => {}), 200);
  onTestFinished(() => clearInterval(backlog));
  await eventually(() => homeserver.pusher.isIdle);
  homeserver.pusher.overlooksNext = true;
  await room.say('new');
  await expect.poll(inLobby).toEqual(['old', 'new']);
});

test('every reply in a thread from before the bridge has the same label', async () => {
  const homeserver = await standInHomeserver();
  const room = await (await matrixUser(homeserver.url)).createRoom({ invite: [] });
  const root = await room.say('release');
  await room.moderate('invite', MATRIX.userId);
  const { web } = await startRelay({
    server: { port: homeserver.relayPort },
    accounts: { matrix: matrixAccount(homeserver.url), web: localAccount('lobby') },
    bridges: { main: [`matrix/${room.alias}`, 'web/lobby'] },
  });
  for (const body of ['one', 'two']) {
    await room.send({ msgtype: 'm.text', body, 'm.relates_to': { rel_type: 'm.thread', event_id: root } });
  }
  await expect.poll(() => web.texts('lobby')).toEqual(['Thread: <b>release</b>', '[release] one', '[release] two']);
});

test.each([
  ['left out, although its push took a while', -100, 0, []],
  ['taken, although the homeserver is a minute behind', -60_000, 0, ['text']],
  ['left out, although the homeserver is a minute ahead', 60_000, 10_000, []],
])('with catch_up off, a message from around the start is %s', async (_, offset, age, crossed) => {
  const homeserver = await standInHomeserver();
  const { room, relay, inLobby } = await bridgeMatrix(homeserver);
  await relay.stop();
  writeFileSync(relay.file, readFileSync(relay.file, 'utf8').replace('adapter: matrix', '$&\n    catch_up: off'));
  homeserver.pusher.overlooksNext = true;
  await room.say('text');
  const event = { ...(await room.events()).at(-1), origin_server_ts: Date.now() + offset, unsigned: { age } };
  await relay.start();
  await homeserver.pusher.call('PUT', 'transactions/late', { events: [event] });
  await room.say('end');
  await expect.poll(inLobby).toEqual([...crossed, 'end']);
});

test('repeated transactions change nothing, not even an edit back to older text', async () => {
  const homeserver = await standInHomeserver();
  const { room, relay, inLobby } = await bridgeMatrix(homeserver);
  const id = await room.say('v1');
  for (const text of ['v2', 'v3']) {
    await room.edit(id, text);
    await expect.poll(inLobby).toEqual([text]);
  }
  await room.redact(await room.say('gone'));
  await eventually(() => homeserver.pusher.isIdle);
  await relay.restart();
  for (const events of homeserver.pusher.acknowledged) {
    expect((await homeserver.pusher.call('PUT', 'transactions/again', { events })).status).toBe(200);
    await relay.drained();
    expect(await inLobby()).toEqual(['v3']);
  }
});

test('a transaction is not acknowledged while the store cannot take it', async () => {
  const homeserver = await standInHomeserver();
  const { room, relay, person, inLobby } = await bridgeMatrix(homeserver);
  const content = { msgtype: 'm.text', body: 'kept' };
  const events = [
    { type: 'm.room.message', event_id: '$1', room_id: room.id, sender: person.id, origin_server_ts: 1, content },
  ];
  const push = async () => (await homeserver.pusher.call('PUT', 'transactions/t', { events })).status;
  const health = async () => (await fetch(`${relay.url}/health`)).status;
  const other = new Sqlite(relay.databaseFile).exec('BEGIN IMMEDIATE');
  expect([await push(), await health()]).toEqual([503, 503]);
  other.close();
  expect([await health(), await push()]).toEqual([200, 200]);
  await expect.poll(inLobby).toEqual(['kept']);
});

test('malformed events are skipped, and the rest of their transaction crosses', async () => {
  const homeserver = await standInHomeserver();
  const { room, person, inLobby } = await bridgeMatrix(homeserver);
  const deep = { body: 'x', format: 'org.matrix.custom.html', formatted_body: `${'<b>'.repeat(5000)}deep` };
  const contents = [
    {},
    { body: 5 },
    { body: 'odd', 'm.relates_to': 7, format: [] },
    deep,
    { ...deep, body: 'end', formatted_body: '<p></p>' },
  ];
  const base = { type: 'm.room.message', room_id: room.id, sender: person.id, origin_server_ts: 1 };
  const events = [null, 'text', ...contents.map((content, n) => ({ ...base, event_id: `$${n}`, content }))];
  expect((await homeserver.pusher.call('PUT', 'transactions/t', { events })).status).toBe(200);
  await expect
    .poll(async () => (await inLobby()).map((text) => text.replace(/<\/?b>/g, '')))
    .toEqual(['odd', 'deep', 'end']);
});

test("each account answers to its own hs_token, and none to another's", async () => {
  const homeserver = await standInHomeserver();
  const second = { ...matrixAccount(homeserver.url), hs_token: 'second', as_token: 'unknown', bot_localpart: 'second' };
  const relay = await startRelay(
    {
      server: { port: homeserver.relayPort },
      accounts: { second, matrix: matrixAccount(homeserver.url), web: localAccount('a') },
    },
    { ready: false },
  );
  const put = async (headers: Record<string, string>, query = '') => {
    const response = await fetch(`${relay.url}/_matrix/app/v1/transactions/1${query}`, {
      method: 'PUT',
      headers,
      body: '{"events":[]}',
    });
    return [response.status, ((await response.json()) as any).errcode];
  };
  expect(await put({})).toEqual([401, 'M_UNAUTHORIZED']);
  expect(await put({ authorization: 'Bearer wrong' })).toEqual([403, 'M_FORBIDDEN']);
  expect(await put({ authorization: 'Bearer second' })).toEqual([200, undefined]);
  expect(await put({}, '?access_token=hs-token-must-stay-secret')).toEqual([200, undefined]);
  await expect.poll(relay.log).toContain('is the registration file installed');
  expect(relay.log()).not.toContain('secret');
});

test('repeated transactions raise no event twice, and bring back no reaction', async () => {
  const homeserver = await standInHomeserver();
  const { room, relay } = await bridgeMatrix(homeserver);
  await room.redact(await room.react(await room.say('vote'), '👍'));
  await room.setState('m.room.name', { name: 'Named' });
  await eventually(() => homeserver.pusher.isIdle);
  await relay.drained();
  const events = () => relay.query("SELECT body ->> 'type' AS type FROM events").map(({ type }) => type);
  const before = events();
  expect(before).toEqual(expect.arrayContaining(['reaction-added', 'reaction-removed', 'guild-updated']));
  for (const repeated of homeserver.pusher.acknowledged)
    await homeserver.pusher.call('PUT', 'transactions/again', { events: repeated });
  await relay.drained();
  expect(events()).toEqual(before);
});

test('a send that is under way when its room is upgraded goes to the new room', async () => {
  const homeserver = await standInHomeserver();
  const person = await matrixUser(homeserver.url);
  const room = await person.createRoom({ preset: 'public_chat' });
  const relay = await startRelay({
    server: { port: homeserver.relayPort },
    accounts: { matrix: matrixAccount(homeserver.url), web: localAccount('lobby') },
    bridges: { main: [`matrix/${room.alias}`, 'web/lobby'] },
  });
  const release = homeserver.faults.hold(SEND_EVENT);
  const admit = homeserver.faults.hold(/^POST \S+\/join\/\S+server_name/);
  await relay.web.post('lobby', 'in flight');
  await eventually(() => homeserver.faults.seen(SEND_EVENT).length > 0);
  const { replacement_room } = await person.call('POST', `client/v3/rooms/${encodeURIComponent(room.id)}/upgrade`, {});
  await eventually(() => relay.query('SELECT channel FROM deliveries')[0].channel === replacement_room);
  release();
  await eventually(() => relay.query('SELECT in_doubt_since AS since FROM deliveries')[0].since === null);
  admit();
  await expect.poll((await person.join(replacement_room)).texts).toEqual(['in flight']);
});

test('repeated transactions tell of no join twice, and bring back no pin', async () => {
  const homeserver = await standInHomeserver();
  const [person, newcomer] = [await matrixUser(homeserver.url), await matrixUser(homeserver.url)];
  const room = await person.createRoom({ preset: 'public_chat' });
  const { web, drained } = await startRelay({
    server: { port: homeserver.relayPort },
    accounts: { matrix: matrixAccount(homeserver.url), web: localAccount('lobby') },
    bridges: { main: [`matrix/${room.alias}`, { room: 'web/lobby', joins: true }] },
  });
  await eventually(() => homeserver.pusher.isIdle);
  await room.setState('m.room.pinned_events', { pinned: [await room.say('rules')] });
  await newcomer.join(room.id);
  await eventually(async () => (await web.texts('lobby')).includes('<i me>joined</i>') && homeserver.pusher.isIdle);
  const [texts, events] = [await web.texts('lobby'), homeserver.pusher.acknowledged.flat()];
  await room.setState('m.room.pinned_events', { pinned: [] });
  await eventually(() => homeserver.pusher.isIdle);
  await homeserver.pusher.call('PUT', 'transactions/again', { events });
  await drained();
  expect([await web.texts('lobby'), (await web.call('pin.list', { channel_id: 'lobby' })).data]).toEqual([texts, []]);
});

test("the rooms agree when the bot's pin overwrites one that a person has made meanwhile", async () => {
  const homeserver = await standInHomeserver();
  const { web, room, relay, inLobby } = await bridgeMatrix(homeserver, MODERATING_BOT);
  const [theirs, ours] = [await room.say('theirs'), await room.say('ours')];
  await expect.poll(inLobby).toEqual(['theirs', 'ours']);
  const pinnedInLobby = async () =>
    (await web.call('pin.list', { channel_id: 'lobby' })).data.map(({ content }: any) => content.split('>').at(-1));
  const SET_PINS = /^PUT \S+m\.room\.pinned_events/;
  const release = homeserver.faults.hold(SET_PINS);
  await web.call('pin.create', { channel_id: 'lobby', message_id: (await web.list('lobby'))[1].id });
  await eventually(() => homeserver.faults.seen(SET_PINS).length > 0);
  await room.setState('m.room.pinned_events', { pinned: [theirs] });
  await expect.poll(pinnedInLobby).toEqual(['theirs', 'ours']);
  release();
  await expect.poll(pinnedInLobby).toEqual(['ours']);
  await relay.drained();
  expect(await room.state('m.room.pinned_events')).toEqual({ pinned: [ours] });
});
