import { describe, expect, test } from 'vitest';
import type { AppOptions } from '../../src/app.js';
import { Store } from '../../src/store/store.js';
import { CHANNEL, DISCORD, EXECUTE_WEBHOOK, startDiscord } from '../stand-ins/discord/index.js';
import { eventually, PIXEL } from '../support/basics.js';
import { discordSetup } from '../support/discord.js';
import { MATRIX, MODERATING_BOT, matrixUser, standInHomeserver } from '../support/matrix.js';
import { matrixAccount } from '../support/matrix-account.js';
import { localAccount, startRelay } from '../support/relay.js';

type Relay = Awaited<ReturnType<typeof startRelay>>;

const parkedIn = (relay: Relay): string[] =>
  relay.query('SELECT event FROM parked_events ORDER BY id').map(({ event }) => event);
const untilParked = (relay: Relay, text: string) => eventually(() => parkedIn(relay).join().includes(text));
const untilIdle = (relay: Relay) => eventually(() => parkedIn(relay).length === 0).then(relay.drained);

/** Two bridges on one Matrix account. The wait is longer than any test's patience, unless a test shortens it. */
async function twoMatrixRooms(parkingLimits?: AppOptions['parkingLimits']) {
  const homeserver = await standInHomeserver();
  const { faults } = homeserver;
  const mia = await matrixUser(homeserver.url, 'Mia');
  const [a, b] = [await mia.createRoom(MODERATING_BOT), await mia.createRoom(MODERATING_BOT)];
  const setup = {
    server: { port: homeserver.relayPort },
    accounts: { matrix: matrixAccount(homeserver.url), web: localAccount('a', 'b') },
    bridges: { a: [`matrix/${a.id}`, 'web/a'], b: [`matrix/${b.id}`, 'web/b'] },
  };
  const relay = await startRelay(setup, { parkingLimits });
  const { web } = relay;
  const shows = (room: string, text: string) => eventually(async () => (await web.texts(room)).includes(text));
  /** Leaves a send to room A in doubt, and parks a reaction there, to a poll, which the id map lacks. */
  const jam = async (post: () => Promise<unknown> = () => web.post('a', 'stuck')) => {
    const poll = await a.send({ text: 'a poll' }, 'org.example.poll');
    const mend = faults.add({ on: /^PUT .*\/send\/.*stuck/, times: Infinity, answer: { status: 502 } });
    await post();
    await eventually(() => faults.seen(/stuck/).length > 0);
    await a.react(poll, '👍');
    await untilParked(relay, 'reaction-added');
    return mend;
  };
  /** The homeserver pushes in order, so all that was written before has been acknowledged by then. */
  const passesInB = (text: string) => b.say(text).then(() => shows('b', text));
  return { homeserver, faults, a, b, setup, relay, web, shows, jam, passesInB };
}

describe('a Matrix room whose lookup', () => {
  const deferredIn = (relay: Relay) => relay.query("SELECT key FROM state WHERE key LIKE '%deferred/%'");

  test('is slow holds up no other room, and keeps its own order', async () => {
    const { faults, a, web, passesInB } = await twoMatrixRooms();
    const release = faults.hold(/^GET .*m\.room\.power_levels/);
    await a.send({ msgtype: 'm.text', body: '@room one', 'm.mentions': { room: true } });
    await a.say('two');
    await passesInB('meanwhile');
    expect(await web.texts('a')).toEqual([]);
    release();
    await expect.poll(() => web.texts('a')).toEqual([expect.stringContaining('one'), 'two']);
  });

  test('fails holds up no other room, and its events outlast a restart', async () => {
    const { homeserver, faults, a, relay, web, shows, passesInB } = await twoMatrixRooms();
    const eve = await matrixUser(homeserver.url, 'Eve');
    await a.moderate('invite', eve.id);
    const spam = await (await eve.join(a.id)).say('spam');
    await shows('a', 'spam');
    const mend = faults.add({ on: /^GET .*m\.room\.power_levels/, times: Infinity, answer: { status: 500 } });
    faults.add({
      on: new RegExp(`^GET .*${a.id}/(messages|context)`),
      times: Infinity,
      answer: { status: 403, body: { errcode: 'M_FORBIDDEN' } },
    });
    await a.redact(spam);
    await a.say('after');
    await passesInB('meanwhile');
    expect(await web.texts('a')).toEqual(['spam']);
    expect(deferredIn(relay)).toHaveLength(2);

    await relay.restart();
    mend();
    await expect.poll(() => web.texts('a')).toEqual(['after']);
    await expect.poll(() => deferredIn(relay)).toEqual([]);
  });
});

describe('a room whose event waits', () => {
  test('holds up no other room while a send is in doubt, and keeps its own order', async () => {
    const { a, relay, web, jam, passesInB } = await twoMatrixRooms();
    const mend = await jam();
    for (const text of ['one', 'two']) await a.say(text);
    await passesInB('meanwhile');
    expect(await web.texts('a')).toEqual(['stuck']);
    mend();
    await untilIdle(relay);
    expect(await web.texts('a')).toEqual(['stuck', 'one', 'two']);
  });

  test('has it stored before its parent has been looked up, and then has the parent quoted', async () => {
    const { faults, a, relay, shows } = await twoMatrixRooms();
    const parent = await a.say('forgotten');
    await shows('a', 'forgotten');
    await relay.stop();
    const store = await Store.open(relay.database);
    await store.write(({ messages }) => messages.forgetBetween(0n, store.ids.next(), 10));
    await store.close();
    await relay.start();
    const release = faults.hold(/^GET .*\/event\//);
    await a.say('an answer', parent);
    await untilParked(relay, 'an answer');
    release();
    await untilIdle(relay);
    expect((await relay.web.list('a')).at(-1).content).toMatch(/forgotten.*an answer/s);
  });

  test('has it stored before the room has been looked up, and then names the room', async () => {
    const { faults, a, relay } = await twoMatrixRooms();
    await a.setState('m.room.name', { name: 'Kitchen' });
    await eventually(() => relay.query("SELECT sn FROM events WHERE body LIKE '%Kitchen%'").length > 0);
    await relay.stop();
    const release = faults.hold(new RegExp(`^GET .*${a.id}/state/m.room.name`));
    await relay.start();
    await a.say('early');
    await untilParked(relay, 'early');
    release();
    await untilIdle(relay);
    expect(relay.query("SELECT body FROM events WHERE account = 'matrix' AND body LIKE '%early%'")).toEqual([
      { body: expect.stringContaining('"name":"Kitchen"') },
    ]);
  });

  test('does not park the deletion of a known message during an upload', async () => {
    const { faults, a, relay, web, shows, passesInB } = await twoMatrixRooms();
    const typo = await a.say('typo');
    await shows('a', 'typo');
    const earlier = faults.seen(/^POST .*upload/).length;
    const release = faults.hold(/^POST .*upload/);
    await web.post('a', `<img src="${await web.upload(PIXEL)}"/>`);
    await eventually(() => faults.seen(/^POST .*upload/).length > earlier);
    await a.redact(typo);
    await passesInB('meanwhile');
    expect(parkedIn(relay)).toEqual([]);
    await expect.poll(() => web.texts('a')).not.toContain('typo');
    release();
  });

  test('lets the deletion of a known message go ahead, and takes its parked edit off the disk', async () => {
    const { a, relay, web, shows, jam, passesInB } = await twoMatrixRooms();
    const known = await a.say('known');
    await shows('a', 'known');
    await jam();
    await a.edit(known, 'regretted');
    await untilParked(relay, 'regretted');
    await a.redact(known);
    await passesInB('meanwhile');
    expect(parkedIn(relay)).toEqual([expect.stringContaining('reaction-added')]);
    await expect.poll(() => web.texts('a')).toEqual(['stuck']);
  });

  test('lets an edit go ahead while a copy of its message has yet to leave', async () => {
    const { a, relay, setup, web, jam } = await twoMatrixRooms();
    await relay.reload({ ...setup, bridges: { ...setup.bridges, a: { rooms: setup.bridges.a, hold: '3s' } } });
    const held = await a.say('regretted');
    await eventually(() => relay.waiting() > 0);
    const stuck = { channel_id: a.id, content: 'stuck' };
    await jam(() => relay.as(MATRIX).request('message.create', stuck, { prefer: 'respond-async' }));
    await a.edit(held, 'reworded');
    await expect.poll(() => web.texts('a')).toContain('reworded');
    expect(parkedIn(relay)).toEqual([expect.stringContaining('reaction-added')]);
  });

  test("answers a program's pin and deletion once they can reach the copies", async () => {
    const { a, relay, web, jam } = await twoMatrixRooms();
    const mend = await jam();
    const [kept, removed] = [await a.say('kept'), await a.say('removed')];
    await untilParked(relay, 'removed');
    const matrix = relay.as(MATRIX);
    const removal = matrix.remove(a.id, removed);
    const pinnedOnAnswer = matrix
      .call('pin.create', { channel_id: a.id, message_id: kept })
      .then(() => relay.query('SELECT content FROM messages WHERE pinned = 1'));
    await untilParked(relay, 'pin-changed');
    mend();
    expect(await pinnedOnAnswer).toEqual([{ content: 'kept' }]);
    await removal;
    await untilIdle(relay);
    expect(await web.texts('a')).toEqual(['stuck', 'kept']);
  });
});

describe('a parked message', () => {
  const storedTexts = (relay: Relay) =>
    JSON.stringify(
      ['event FROM parked_events', 'content FROM messages', 'task FROM deliveries', 'body FROM events'].map((rest) =>
        relay.query(`SELECT ${rest}`),
      ),
    );

  test('that is deleted never leaves, and its text goes from the store at once', async () => {
    const { a, relay, web, jam, passesInB } = await twoMatrixRooms();
    const mend = await jam();
    const id = await a.say('secret one');
    await a.edit(id, 'secret two');
    await untilParked(relay, 'secret two');
    await a.redact(id);
    await a.say('after');
    await passesInB('meanwhile');
    expect(storedTexts(relay)).not.toContain('secret');
    mend();
    await untilIdle(relay);
    expect(await web.texts('a')).toEqual(['stuck', 'after']);
    expect(relay.query("SELECT id FROM history WHERE account = 'web' AND channel = 'a'")).toHaveLength(2);
  });

  test('is not brought back or doubled by a homeserver that repeats itself', async () => {
    const { homeserver, a, relay, web, jam, passesInB } = await twoMatrixRooms();
    const mend = await jam();
    await a.redact(await a.say('secret'));
    await a.say('once');
    await passesInB('meanwhile');
    const { pusher } = homeserver;
    const events = pusher.acknowledged.flat().filter(({ content }) => ['secret', 'once'].includes(content.body));
    expect(events).toHaveLength(2);
    for (const round of ['parked', 'taken']) {
      expect((await pusher.call('PUT', `transactions/${round}`, { events })).status).toBe(200);
      expect(storedTexts(relay)).not.toContain('secret');
      mend();
      await untilIdle(relay);
    }
    expect(await web.texts('a')).toEqual(['stuck', 'once']);
  });

  test('that is edited leaves only in its last form, still as a reply', async () => {
    const { a, relay, web, shows, jam, passesInB } = await twoMatrixRooms();
    const parent = await a.say('parent');
    await shows('a', 'parent');
    const mend = await jam();
    const id = await a.say('secret one', parent);
    for (const text of ['secret two', 'harmless']) await a.edit(id, text);
    await passesInB('meanwhile');
    expect(storedTexts(relay)).not.toContain('secret');
    mend();
    await untilIdle(relay);
    expect(storedTexts(relay)).not.toContain('secret');
    const [first, , reply] = await web.list('a');
    expect(reply.content).toMatch(new RegExp(`<quote id="${first.id}".*harmless$`));
  });

  test("is not changed by a stranger's edit", async () => {
    const { homeserver, a, relay, web, jam, passesInB } = await twoMatrixRooms();
    const eve = await matrixUser(homeserver.url, 'Eve');
    await a.moderate('invite', eve.id);
    const asEve = await eve.join(a.id);
    const mend = await jam();
    await asEve.edit(await a.say('mine'), 'forged');
    await passesInB('meanwhile');
    mend();
    await untilIdle(relay);
    expect(await web.texts('a')).toEqual(['stuck', 'mine']);
  });

  test('crosses once after a restart and a reload that reconnects its account', async () => {
    const { a, setup, relay, web, jam } = await twoMatrixRooms();
    const mend = await jam();
    await a.say('patient');
    await untilParked(relay, 'patient');
    await relay.restart();
    const matrix = { ...setup.accounts.matrix, catch_up: 7 };
    await relay.reload({ ...setup, accounts: { ...setup.accounts, matrix } });
    expect(relay.log()).toContain('reconnecting: matrix');
    expect(parkedIn(relay).filter((event) => event.includes('patient'))).toHaveLength(1);
    mend();
    await untilIdle(relay);
    expect(await web.texts('a')).toEqual(['stuck', 'patient']);
  });
});

describe('the bounds', () => {
  test('events go on when they have waited too long, and the log says so', async () => {
    const { a, relay, shows, jam } = await twoMatrixRooms({ waitMs: 1500 });
    await jam();
    await a.say('behind');
    await shows('a', 'behind');
    expect(relay.log()).toMatch(/warn: .*parked events go on, although the outcome of the send .* is still unknown/);
  });

  test('events go on in order when too many are parked, and the log says so', async () => {
    const { a, relay, web, shows, jam } = await twoMatrixRooms({ events: 3 });
    await jam();
    for (const text of ['one', 'two', 'three']) await a.say(text);
    await shows('a', 'three');
    expect(await web.texts('a')).toEqual(['stuck', 'one', 'two', 'three']);
    expect(relay.log()).toMatch(/warn: .*3 events are parked, so they go on without waiting/);
  });

  test('the events of an account that has left the config go when dead letters would', async () => {
    const { setup, relay, jam } = await twoMatrixRooms();
    await jam();
    const withoutMatrix = { server: setup.server, accounts: { web: setup.accounts.web } };
    await relay.reload(withoutMatrix);
    expect(parkedIn(relay)).toHaveLength(1);
    await relay.reload({ ...withoutMatrix, storage: { keep_dead_letters: '1s' } });
    await expect.poll(relay.log).toMatch(/warn: .*its parked events are dropped \(1\)/);
    expect(parkedIn(relay)).toEqual([]);
  });

  test('an unreadable or failing event is dropped and logged, and those around it cross', async () => {
    const relay = await startRelay({ accounts: { web: localAccount('a', 'b') }, bridges: { one: ['web/a', 'web/b'] } });
    await relay.stop();
    const said = (id: string, more = {}) => {
      const message = { id, user: { id: 'mia' }, content: [id], createdAt: 1, ...more };
      return JSON.stringify({ type: 'message-created', channel: 'a', message });
    };
    // No integer column holds this time.
    const failing = said('failing', { updatedAt: 1e30 });
    const rows = [
      said('one'),
      '{"secret',
      said('secret', { user: 5 }),
      said('two'),
      failing,
      said('three'),
      said('one'),
    ];
    const store = await Store.open(relay.database);
    await store.write(async ({ parkedEvents }) => {
      const row = { type: 'message-created', platformId: undefined };
      for (const event of rows)
        await parkedEvents.add({ account: 'web', channel: 'a' }, { ...row, id: store.ids.next(), event });
    });
    await store.close();
    await relay.start();
    await untilIdle(relay);
    expect(await relay.web.texts('b')).toEqual(['one', 'two', 'three']);
    expect(relay.log().match(/error: web\/a: a parked event was not bridged/g)).toHaveLength(3);
    expect(relay.log()).not.toContain('secret');
  });
});

describe('on Discord', () => {
  async function bridged() {
    const discord = await startDiscord();
    const relay = await startRelay(discordSetup(discord));
    const { world, faults } = discord;
    /** Posts a copy whose answer is held back, and parks a reaction to it. */
    const jam = async () => {
      const release = faults.hold(EXECUTE_WEBHOOK, true);
      const original = await relay.web.post('lobby', '<author name="A"/>slow');
      const copy = await eventually(() => world.messages.find(({ content }) => content === 'slow'));
      world.react(copy.id, '👍');
      await untilParked(relay, 'reaction-added');
      return { release, original };
    };
    return { ...discord, relay, jam };
  }

  test('a reaction that overtakes the answer to a send reaches the original', async () => {
    const { relay, jam } = await bridged();
    const { release, original } = await jam();
    release();
    await expect.poll(() => relay.web.reactors('lobby', original, '👍')).toHaveLength(1);
  });

  test('a thread on a parked message hangs from that message', async () => {
    const { world, relay, jam } = await bridged();
    const { release } = await jam();
    const root = world.post({ content: 'root' });
    const thread = world.openThread('topic', { id: root.id });
    world.post({ content: 'inside', channel_id: thread.id });
    await untilParked(relay, 'inside');
    release();
    await untilIdle(relay);
    expect(await relay.web.texts('lobby')).toEqual(['slow', 'root', expect.stringContaining('inside')]);
  });

  test('catching up finds the deletion and the edit of messages that were parked at the stop', async () => {
    const { world, faults, relay } = await bridged();
    const mend = faults.add({ on: EXECUTE_WEBHOOK, times: Infinity, answer: { status: 502 } });
    const unmapped = { id: world.nextId(), channel_id: CHANNEL };
    await relay.web.post('lobby', '<author name="A"/>stuck');
    await eventually(() => faults.seen(EXECUTE_WEBHOOK).length > 0);
    world.raise('MESSAGE_DELETE', unmapped);
    // The lookup of this reply's parent keeps the messages behind it parked when catching up begins.
    const parent = { type: 0, channel_id: CHANNEL, message_id: unmapped.id };
    const release = faults.hold(new RegExp(`^GET .*/messages/${unmapped.id}`));
    world.post({ content: 'reply', type: 19, message_reference: parent });
    const [gone, changed] = [world.post({ content: 'gone' }), world.post({ content: 'before' })];
    await untilParked(relay, 'before');
    await relay.stop();
    world.remove(gone.id);
    world.edit(changed.id, 'after');
    mend();
    await relay.start();
    await untilIdle(relay).then(release);
    await expect.poll(() => relay.web.texts('lobby')).toEqual(['stuck', expect.stringContaining('reply'), 'after']);
  });

  test("the echo of a removal in flight is not taken for a moderator's deletion", async () => {
    const { world, faults, relay } = await bridged();
    const discord = relay.as(DISCORD);
    const id = await discord.post(CHANNEL, 'long '.repeat(500));
    const release = faults.hold(/^DELETE .*messages/, true);
    const edit = discord.edit(CHANNEL, id, 'short');
    await untilParked(relay, 'message-deleted');
    release();
    await edit;
    await untilIdle(relay);
    expect(world.contents()).toEqual(['short']);
    expect(await relay.web.texts('lobby')).toEqual(['short']);
  });
});

test('a pin on Matrix that is parked still crosses', async () => {
  const { a, web, relay, shows, jam, passesInB } = await twoMatrixRooms();
  const id = await a.say('rules');
  await shows('a', 'rules');
  const mend = await jam();
  await a.setState('m.room.pinned_events', { pinned: [id] });
  await passesInB('acknowledged');
  mend();
  await untilIdle(relay);
  expect((await web.call('pin.list', { channel_id: 'a' })).data).toHaveLength(1);
});
