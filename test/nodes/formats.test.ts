import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { Store } from '../../src/store/store.js';
import { bytesAt } from '../contract/sides.js';
import { discordOfFormat6, expectFormat6Settled } from '../formats/format-6.js';
import { frozen, KEEP_ALL } from '../formats/frozen.js';
import { queryPostgres } from '../live/postgres.js';
import { CHANNEL, startDiscord, user } from '../stand-ins/discord/index.js';
import { APPLICATION } from '../stand-ins/discord/world.js';
import { PIXEL } from '../support/basics.js';
import { startProcess } from '../support/command.js';
import { monitor } from '../support/console.js';
import { newPostgresDatabase } from '../support/database.js';
import { discordSetup } from '../support/discord.js';
import { listen } from '../support/events.js';
import { install } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

async function restored(format: number): Promise<string> {
  const address = newPostgresDatabase();
  await queryPostgres(address, frozen(`${format}-postgres`));
  return address;
}

async function schemaOnceOpened(address: string): Promise<string> {
  await (await Store.open(address)).close();
  const dump = execFileSync(join(dirname(inject('psql')), 'pg_dump'), ['--schema-only', address], { encoding: 'utf8' });
  // Lines for psql hold a random key.
  return dump.replace(/^\\.*/gm, '');
}

test.each([5, 6])('a new database has the schema that format %i has once it is opened', async (format) => {
  const schema = await schemaOnceOpened(newPostgresDatabase());
  expect(schema).toContain('CREATE TRIGGER deliveries_added');
  expect(await schemaOnceOpened(await restored(format))).toBe(schema);
});

test("PostgreSQL's format 5 opens whole: queue, dead letter, id map, files, keys, NULs and the counters", async () => {
  const discord = await startDiscord();
  const { world } = discord;
  const hook = '1584141106772180992';
  world.webhooks.push({ id: hook, channel_id: CHANNEL, token: `webhook-secret-${hook}`, application_id: APPLICATION });
  world.post({ id: '1584141107812368384', content: 'first', webhook_id: hook, author: user(hook, 'web') });
  const storage = { ...KEEP_ALL, keep_events: '99999d', url: await restored(5) };
  const site = await install({ ...discordSetup(discord), storage });
  await startProcess(site);
  await site.drained();

  expect(world.contents()).toEqual(['first', 'waiting']);
  const [first] = await visitor(site.url, 'lobby').messages();
  expect(first.reactions).toEqual([{ emoji: '👍', userIds: ['web'] }]);
  expect(
    await bytesAt(
      `${site.url}/media/hbOkWFjT9FYTX-Gm5hGPj-/aW50ZXJuYWw6bG9jYWwvd2ViL2ZpbGVzL2RlM1NKa3hsMWc0R1F2NUJVRS1wSW0`,
    ),
  ).toEqual(PIXEL);
  const repeat = await site.web.request(
    'message.create',
    { channel_id: 'lobby', content: 'first' },
    { 'idempotency-key': 'k' },
  );
  expect(repeat.body[0].id).toBe(first.id);
  const store = await Store.open(site.database);
  expect(await store.read.roomNames.all()).toContainEqual({ account: 'gone', name: 'a\0b\x01', channel: 'c' });
  await store.close();

  const { read, legs } = monitor(site.url);
  expect(await read('status')).toMatchObject({ waiting: 0, dead_letters: 1, nodes: [{ url: site.url }] });
  expect(await legs('refused')).toMatchObject([{ state: 'refused' }]);
  await site.web.edit('lobby', first.id, 'edited');
  await site.web.call('dead_letter.retry', { all: true });
  await expect.poll(() => world.contents()).toEqual(['edited', 'waiting', 'refused']);
  const stream = await listen(site.url, { sn: 0 });
  expect(stream.ready._roomspan.relay).toBe('jufKdOFc7Zjh_NkEKfe89T');
  expect((await stream.next('message-created')).message.content).toBe('first');
  expect((await stream.next('message-updated')).sn).toBeGreaterThan(16);
});

test("PostgreSQL's format 6 opens whole: a send in doubt, a parked event and a held file", async () => {
  const discord = await discordOfFormat6({
    hook: '1584431479520231424',
    copy: '1584431479969021952',
    reply: '1584431480111628288',
  });
  const storage = { ...KEEP_ALL, keep_files: '1s', url: await restored(6) };
  const site = await install({ ...discordSetup(discord), storage });
  await startProcess(site);
  await expectFormat6Settled(site, discord);
});
