import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Refused } from '../../src/base/failures.js';
import { CommitInDoubt } from '../../src/store/database.js';
import { Store, type Transaction } from '../../src/store/store.js';
import { queryPostgres } from '../live/postgres.js';
import { eventually } from '../support/basics.js';
import { newPostgresDatabase, queryDatabase } from '../support/database.js';
import { freePort } from '../support/ports.js';
import { wireTo } from './wire.js';

async function open(database: string) {
  const store = await Store.open(database);
  onTestFinished(() => store.close());
  return store;
}

async function addEvent({ events }: Transaction, body: string): Promise<number> {
  await events.add({ account: 'a', at: 1, isLogin: false, body }, {});
  return events.newest();
}

const bodiesIn = (database: string) =>
  queryDatabase(database, 'SELECT body FROM events ORDER BY sn').map(({ body }) => body);

test('event numbers and ids rise in the order of the commits, with no gap where a transaction failed', async () => {
  const database = newPostgresDatabase();
  const stores = await Promise.all([open(database), open(database), open(database)]);
  const seen: { sn: number; body: string }[] = [];
  const write = async (store: Store) => {
    for (let n = 0; n < 30; n++) {
      const written = store.write(async (transaction) => {
        await addEvent(transaction, String(store.ids.next()));
        if (n % 3 === 0) throw new Error('undone');
      });
      await written.catch((error) => expect(error.message).toBe('undone'));
    }
  };
  const read = async () => {
    while (seen.length < 120) seen.push(...(await stores[0].read.events.after(seen.at(-1)?.sn ?? 0)));
  };
  await Promise.all([...stores.map(write), ...stores.map(write), read()]);
  expect(seen.map(({ sn }) => sn)).toEqual(Array.from({ length: 120 }, (_, n) => n + 1));
  const ids = seen.map(({ body }) => BigInt(body));
  expect(ids.filter((id, n) => id <= ids[n - 1])).toEqual([]);
});

test('any text comes back as it was, and sorts by its bytes', async () => {
  const store = await open(newPostgresDatabase());
  const text = fc.string({ unit: fc.constantFrom('\0', '\x01', '\x02', '?', '$1', "'", '\\', 'a', 'B', 'é', '😀') });
  let channel = 0;
  await fc.assert(
    fc.asyncProperty(fc.uniqueArray(text, { maxLength: 6 }), async (ids) => {
      const room = { account: 'a', channel: String(channel++) };
      await store.write(async ({ parts }) => {
        for (const platformId of ids)
          await parts.add(room, { platformId, messageId: store.ids.next(), position: 0, voice: undefined });
      });
      const sorted = ids.sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
      expect((await store.read.parts.around(room, '', 10)).map(({ platformId }) => platformId)).toEqual(sorted);
    }),
    { numRuns: 60 },
  );
});

test('a key that no index can hold is refused for good, and the rest of its commit stays', async () => {
  const database = newPostgresDatabase();
  const store = await open(database);
  const huge = randomBytes(4000).toString('hex');
  const results = await Promise.allSettled([
    store.write((transaction) => addEvent(transaction, 'before')),
    store.write(async (transaction) => {
      await addEvent(transaction, 'undone');
      await transaction.webhooks.set({ url: huge, token: undefined, owner: '' });
    }),
    store.write((transaction) => addEvent(transaction, 'after')),
  ]);
  expect(results).toMatchObject([{ value: 1 }, { reason: expect.any(Refused) }, { value: 2 }]);
  expect(bodiesIn(database)).toEqual(['before', 'after']);
});

test('a commit whose answer is lost is said to be in doubt, and the store goes on', async () => {
  const database = newPostgresDatabase();
  const wire = await wireTo(database);
  const store = await open(wire.url);
  await store.check();
  const written = store.write(async (transaction) => {
    await addEvent(transaction, 'stored');
    transaction.tell({ of: 'events' });
    wire.cutWithin = (chunk) => (chunk.includes('"events"') ? chunk.length : undefined);
  });
  await eventually(() => bodiesIn(database).length > 0);
  wire.mend();
  await expect(written).rejects.toBeInstanceOf(CommitInDoubt);
  expect(await store.write((transaction) => addEvent(transaction, 'next'))).toBe(2);
});

test('a node that hears of its commit only after its session has ended is not confirmed until it has a new one', async () => {
  const database = newPostgresDatabase();
  const wire = await wireTo(database);
  const [late, other] = [await open(wire.url), await open(database)];
  let sessions = 0;
  await late.onRevised(({ roster }) => roster.enter('late', String(++sessions)));
  const before = sessions;
  const written = late.write(async (transaction) => {
    transaction.tell({ of: 'events' });
    wire.cutWithin = (chunk) => (chunk.includes('"events"') ? chunk.length : undefined);
  });
  await eventually(async () => (await other.read.roster.living()).length === 0);
  // The last chunk says that the session has ended.
  for (const pass of wire.withheld.slice(0, -1)) pass();
  await written;
  const confirmed = late.sharing?.confirm().then(() => sessions);
  await other.check();
  wire.mend();
  expect(await confirmed).toBe(before + 1);
});

test('a session that falls silent in the middle of a statement loses the write lock', async () => {
  const database = newPostgresDatabase();
  const wire = await wireTo(database);
  const [silent, other] = [await open(wire.url), await open(database)];
  wire.cutWithin = (chunk) => (chunk.includes('half of it') ? chunk.indexOf('half of it') : undefined);
  const cutOff = silent.write((transaction) => addEvent(transaction, 'half of it')).catch(() => 'failed');
  await eventually(() => wire.isCut);
  const looking = setInterval(() => other.read.roster.endSilentSessions(), 200);
  await other.write((transaction) => addEvent(transaction, 'whole')).finally(() => clearInterval(looking));
  wire.mend();
  expect([await cutOff, bodiesIn(database)]).toEqual(['failed', ['whole']]);
});

test("a long lane is not read to find another's first delivery, and is counted once when it moves or goes", async () => {
  const database = newPostgresDatabase();
  const store = await open(database);
  await queryPostgres(
    database,
    `INSERT INTO deliveries (id, account, channel, task) SELECT n, 'a', 'long', '' FROM generate_series(1, 5000) AS n;
     INSERT INTO history SELECT n, 'a', 'long', n, '' FROM generate_series(1, 5000) AS n;
     INSERT INTO deliveries (id, account, channel, task) VALUES (5001, 'a', 'short', '')`,
  );
  const look = async ({ deliveries, backlog, history }: Transaction) => {
    const found = [await deliveries.head({ account: 'a', channel: 'short' }), await deliveries.waiting(5001n)];
    expect([...found.map((delivery) => delivery?.id), (await backlog.lanes()).length]).toEqual([5001n, 5001n, 2]);
    expect(await history('a').page('short', 'before', undefined, 10)).toEqual([]);
    expect(await history('a').page('short', 'after', '0', 10)).toEqual([]);
  };
  await queryPostgres(database, 'ANALYZE');
  // Past five runs PostgreSQL keeps one plan for all values.
  for (let run = 0; run < 8; run++) await store.write(look);
  await store.write(({ roomNames }) => roomNames.resolve('a', 'long', 'found', 'long'));
  await store.write(({ deliveries }) => deliveries.removeLane({ account: 'a', channel: 'found' }));
  expect(await store.read.backlog.lanes()).toMatchObject([{ channel: 'short', waiting: 1 }]);
  await store.close();
  // A session reports its counts as it ends.
  const counts = `SELECT sum(idx_tup_fetch) AS read, sum(n_tup_del) AS deleted, sum(n_tup_upd) AS updated
    FROM pg_stat_user_tables WHERE relname IN ('deliveries', 'history', 'backlog')`;
  await eventually(() => queryDatabase(database, counts)[0].deleted >= 5000);
  const [{ read, updated }] = queryDatabase(database, counts);
  expect([read < 20_000, updated < 5010]).toEqual([true, true]);
});

test('a database that has turned read-only fails the check', async () => {
  const database = newPostgresDatabase();
  const store = await open(database);
  await store.check();
  await store.write(({ roster }) => roster.enter('node', '{}'));
  await queryPostgres(
    database,
    `ALTER DATABASE ${new URL(database).pathname.slice(1)} SET default_transaction_read_only = on`,
  );
  await queryPostgres(database, 'SELECT pg_terminate_backend(pid) FROM nodes');
  await expect.poll(() => store.check().catch((error) => error.message)).toContain('read-only');
});

test('each schema of a database is an installation of its own', async () => {
  const database = newPostgresDatabase();
  await queryPostgres(database, 'CREATE SCHEMA one; CREATE SCHEMA two');
  const stores = await Promise.all(
    ['one', 'two'].map((schema) => open(`${database}?options=-csearch_path%3D${schema}`)),
  );
  await stores[0].write(({ roster }) => roster.enter('node', '{}'));
  expect(await Promise.all(stores.map((store) => store.write((transaction) => addEvent(transaction, ''))))).toEqual([
    1, 1,
  ]);
  expect(await Promise.all(stores.map(({ read }) => read.roster.living()))).toEqual([
    [{ id: 'node', profile: '{}' }],
    [],
  ]);
});

test('a database that cannot be used is refused by name, and without its password', async () => {
  const faultOf = (address: string) => Store.open(address).catch((error) => error.message);
  const [newer, foreign] = [newPostgresDatabase(), newPostgresDatabase()];
  const running = await open(newer);
  await queryPostgres(newer, 'UPDATE roomspan SET format = 999');
  await queryPostgres(foreign, 'CREATE TABLE other (a int)');
  const faults = [
    await faultOf(newer),
    await running.check().catch((error) => error.message),
    await faultOf(foreign),
    await faultOf(newPostgresDatabase(undefined, "TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'")),
    await faultOf(new URL('missing', newer).href),
    await faultOf(Object.assign(new URL(newer), { port: await freePort() }).href),
  ];
  expect(faults).toEqual(
    [
      /^cannot open the database postgres:\/\/127.0.0.1:\d+\/test_\w+: a newer Roomspan wrote it/,
      /a newer Roomspan wrote it/,
      /another program's tables/,
      /its encoding is LATIN1/,
      /database "missing" does not exist/,
      /nothing listens at its address/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(faults.join()).not.toContain(new URL(newer).password);
});
