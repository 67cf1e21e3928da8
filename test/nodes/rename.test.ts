import { expect, test } from 'vitest';
import { CHANNEL, startDiscord } from '../stand-ins/discord/index.js';
import { eventually } from '../support/basics.js';
import { newPostgresDatabase } from '../support/database.js';
import { localAccount, type Setup } from '../support/relay.js';
import { startNode } from './nodes.js';

async function onDiscord() {
  const { world, limits, account } = await startDiscord();
  limits.isOn = false;
  const named = (name: string, formerly?: string[]): Setup => ({
    accounts: { [name]: { ...account, rate_limit: 'off', formerly }, web: localAccount('lobby') },
    bridges: { main: [`${name}/${CHANNEL}`, 'web/lobby'] },
  });
  return { world, named, database: newPostgresDatabase() };
}

test('in a rolling restart the renamed account waits for the last node with the old name', async () => {
  const { world, named, database } = await onDiscord();
  const earlier = await startNode(database, named('old'));
  await earlier.ready();
  const later = await startNode(database, named('new', ['old']));
  await eventually(() => later.log().includes(`new: it waits until the node ${earlier.url} no longer has old`));
  const { id } = world.post({ content: 'meanwhile' });
  await expect.poll(() => later.web.texts('lobby')).toEqual(['meanwhile']);
  expect(later.query("SELECT account FROM owners WHERE account = 'new'")).toEqual([]);

  await earlier.stop();
  await later.ready();
  world.edit(id, 'edited');
  await later.web.post('lobby', 'after');
  await expect.poll(() => later.web.texts('lobby')).toEqual(['edited', 'after']);
  await expect.poll(() => world.contents()).toEqual(['edited', 'after']);
});

test('a node that comes back with the old config does not connect the account a second time', async () => {
  const { world, named, database } = await onDiscord();
  const first = await startNode(database, named('old'));
  await first.ready();
  await first.stop();
  const [renamed] = await Promise.all([1, 2].map(() => startNode(database, named('new', ['old']))));
  await renamed.ready();
  const stale = await startNode(database, named('old'));
  await eventually(() => stale.log().includes('old: it has been renamed to new'));
  world.post({ content: 'once' });
  await expect.poll(() => renamed.web.texts('lobby')).toEqual(['once']);
  expect(renamed.query("SELECT account FROM owners WHERE account IN ('old', 'new')")).toEqual([{ account: 'new' }]);
});
