import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { Snowflakes } from '../../src/protocol/ids.js';
import { Sqlite } from '../../src/store/driver.js';
import { Parts } from '../../src/store/parts.js';
import { Store } from '../../src/store/store.js';
import { sweep } from '../../src/store/sweeper.js';
import { scratchFolder } from '../support/basics.js';
import { newDatabase } from '../support/database.js';

const DAY = 86_400_000;
const KEEP = { events: DAY, messages: DAY, files: DAY, deadLetters: DAY };

const room = { account: 'a', channel: 'c' };
const delivery = (id: bigint) => ({ ...room, id, messageId: undefined, task: '' });

async function open(path = newDatabase()) {
  const store = await Store.open(path);
  onTestFinished(() => store.close());
  return { store, path };
}

test('a failed transaction is undone alone, and those that share its commit stay', async () => {
  const { store } = await open();
  const committed: bigint[] = [];
  const add = (id: bigint) =>
    store.write(async (transaction) => {
      await transaction.deliveries.add(delivery(id));
      transaction.afterCommit(() => committed.push(id));
      if (id === 2n) throw new Error('no');
    });
  const results = await Promise.allSettled([add(1n), add(2n), add(3n)]);
  expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
  expect(committed).toEqual([1n, 3n]);
  expect(await Promise.all([1n, 2n, 3n].map((id) => store.read.deliveries.waiting(id)))).toMatchObject([
    {},
    undefined,
    {},
  ]);
});

test('ids keep every digit, and rise past the stored ones whatever the clock says', async () => {
  const { store, path } = await open();
  const future = 2n ** 62n + 1n;
  await store.write(({ deliveries }) => deliveries.add(delivery(future)));
  await store.close();
  const reopened = (await open(path)).store;
  expect((await reopened.read.deliveries.head(room))?.id).toBe(future);
  expect(Number(reopened.ids.next() - future)).toSatisfy((step: number) => step > 0 && step <= 1024);

  const times = [1_800_000_000_000, 1_800_000_000_000, 1_799_000_000_000];
  const ids = new Snowflakes(0n, () => times.shift() ?? 0);
  const first = ids.next();
  expect([ids.next(), ids.next()]).toEqual([first + 1n, first + 2n]);
});

test("SQLite finds a message's parts by the message, and not by reading the whole room", async () => {
  const { path } = await open(join(scratchFolder(), 'test.db'));
  const database = new Sqlite(path, { readonly: true });
  onTestFinished(() => void database.close());
  const plans: unknown[] = [];
  const explain = async (statement: string, ...values: unknown[]): Promise<any> => {
    plans.push(database.prepare(`EXPLAIN QUERY PLAN ${statement}`).get(...values));
  };
  const parts = new Parts({ dialect: 'sqlite', run: explain, count: explain, all: (_, ...rest) => explain(...rest) });
  await parts.of(1n, room);
  await parts.markSpareFrom(1n, room, 0);
  const byMessage = { detail: expect.stringContaining('parts_of_message (message_id=?') };
  expect(plans).toMatchObject([byMessage, byMessage]);
});

test("state is each account's own, and expires", async () => {
  const { store } = await open();
  await store.state('one').set('key', 'kept');
  await store.state('one').set('brief', 'gone', 60_000);
  expect(await store.state('two').get('key', z.string())).toBeUndefined();
  expect(await store.state('one').get('brief', z.string())).toBe('gone');
  await sweep(store, KEEP, Date.now() + 61_000);
  expect(await store.state('one').get('brief', z.string())).toBeUndefined();
  expect(await store.state('one').get('key', z.string())).toBe('kept');
});

test('an idempotency key is kept for a day after its outcome, and for as long as it has none', async () => {
  const { store } = await open();
  await store.write(async ({ requests }) => {
    await requests.add('settled', 1n, false);
    await requests.settle(1n, '{}');
    await requests.add('open', 2n, true);
  });
  const keptAfter = async (hours: number) => {
    await sweep(store, KEEP, Date.now() + hours * 3_600_000);
    return Promise.all(['settled', 'open'].map(async (key) => (await store.read.requests.withKey(key)).length));
  };
  expect(await keptAfter(23)).toEqual([1, 1]);
  expect(await keptAfter(25)).toEqual([0, 1]);
});

test('of two copies that were fetched at once the first stays, and a stale one is replaced', async () => {
  const { store } = await open();
  const cache = (id: bigint, stale?: bigint) =>
    store.write(async ({ files }) => {
      const file = { id, type: 'text/plain', name: undefined, size: 1, fetchedAt: undefined };
      await files.addChunk(file, 0, Buffer.from(`${id}`), 0);
      return (await files.finishCached(file, 'key', 1, stale)).id;
    });
  const stored = async () => (await Promise.all([1n, 2n, 3n].map((id) => store.read.files.chunk(id, 0)))).join('');
  expect([await cache(1n), await cache(2n)]).toEqual([1n, 1n]);
  await expect.poll(stored).toBe('1');
  expect(await cache(3n, 1n)).toBe(3n);
  await expect.poll(stored).toBe('3');
});

test('a file that is in use, newer, foreign or no database is refused by name', async () => {
  const { store, path } = await open(join(scratchFolder(), 'test.db'));
  if (process.platform !== 'win32') expect(statSync(path).mode & 0o777).toBe(0o600);
  await expect(Store.open(path)).rejects.toThrow('another process is using it');
  await store.close();
  new Sqlite(path).exec('PRAGMA user_version = 999').close();
  await expect(Store.open(path)).rejects.toThrow('a newer Roomspan wrote it');
  new Sqlite(`${path}2`).exec('CREATE TABLE other (a)').close();
  await expect(Store.open(`${path}2`)).rejects.toThrow('belongs to another program');
  writeFileSync(`${path}3`, 'text '.repeat(100));
  await expect(Store.open(`${path}3`)).rejects.toThrow('not an SQLite database');
});
