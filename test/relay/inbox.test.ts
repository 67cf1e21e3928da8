import { expect, onTestFinished, test } from 'vitest';
import { Sqlite } from '../../src/store/driver.js';
import { OTHER_CHANNEL } from '../stand-ins/discord/index.js';
import { bridgeDiscord } from '../support/discord.js';

const MOST_PER_ROOM = 10_000;
const DROPPING = `${MOST_PER_ROOM} events wait to be stored, so further ones are dropped`;

/** Locks the database, and leaves room for one more event in the main channel's inbox. */
async function nearlyFull(account = {}) {
  const { world, relay, inLobby } = await bridgeDiscord({ unpaced: true, account });
  const other = new Sqlite(relay.databaseFile).exec('BEGIN IMMEDIATE');
  onTestFinished(() => void other.close());
  const { pinned: _, ...withPreview } = world.post({ content: 'first' });
  await expect.poll(relay.log).toContain('an event waits');
  // A link's preview costs no write once its turn has come.
  for (let held = 1; held < MOST_PER_ROOM - 1; held++) world.announce('MESSAGE_UPDATE', withPreview);
  return { world, relay, inLobby, unlock: () => other.close() };
}

test('where history cannot fill the gap, what passes the limit is dropped and counted', async () => {
  const { world, relay, inLobby, unlock } = await nearlyFull({ catch_up: 0 });
  for (const content of ['last kept', 'a', 'b', 'c']) world.post({ content });
  world.post({ content: 'elsewhere', channel_id: OTHER_CHANNEL });
  await expect.poll(relay.log).toContain(`${OTHER_CHANNEL}: an event waits`);
  expect(relay.log()).toContain(DROPPING);

  unlock();
  await expect.poll(relay.log).toMatch(/dropped while too many events waited to be stored: 3$/m);
  world.post({ content: 'after' });
  await expect.poll(inLobby).toEqual(['first', 'last kept', 'after']);
  await expect.poll(() => relay.web.texts('other')).toEqual(['elsewhere']);
  expect(relay.log()).not.toContain('not connected');
});

test('where it can, the connection is dropped at the limit, and catching up brings the rest', async () => {
  const { world, relay, inLobby, unlock } = await nearlyFull();
  for (const content of ['last kept', 'dropped']) world.post({ content });
  await expect.poll(relay.log).toContain(DROPPING);
  world.post({ content: 'while away' });

  unlock();
  await expect.poll(relay.log).toMatch(/not connected.*too many events wait to be stored/);
  await expect.poll(inLobby).toEqual(['first', 'last kept', 'dropped', 'while away']);
});
