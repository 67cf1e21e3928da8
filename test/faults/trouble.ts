import { onTestFinished, vi } from 'vitest';
import { Sqlite } from '../../src/store/driver.js';
import { isPostgres } from '../../src/store/postgres/address.js';
import type { Faults } from '../stand-ins/faults.js';
import { eventually, PATIENCE } from '../support/basics.js';
import { askPostgres } from '../support/blocking-postgres.js';

export const ALWAYS = Number.POSITIVE_INFINITY;

/** Fails two tries. The second is answered only at `end`, so that no try begins while the test makes its change. */
export function failTwice(faults: Faults, on: RegExp, status: number) {
  let end = () => {};
  const until = new Promise<void>((resolve) => {
    end = resolve;
  });
  const earlier = faults.seen(on).length;
  faults.add({ on, answer: { status } });
  faults.add({ on, answer: { status }, until });
  return { reached: () => eventually(() => faults.seen(on).length === earlier + 2), end };
}

/** Until the returned function is called, no delivery can be recorded. */
export async function breakStore(database: string): Promise<() => void> {
  if (!isPostgres(database)) {
    const other = new Sqlite(database, { timeout: 0 });
    onTestFinished(() => void other.close());
    // Roomspan may be in a transaction of its own, which cannot end while this thread waits.
    await vi.waitFor(() => other.exec('BEGIN IMMEDIATE'), PATIENCE);
    return () => void other.exec('ROLLBACK');
  }
  const fail = 'BEGIN RAISE disk_full; END';
  askPostgres(database, `CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql AS '${fail}'`);
  askPostgres(database, 'CREATE TRIGGER no_space BEFORE UPDATE OR DELETE ON deliveries EXECUTE FUNCTION no_space()');
  return () => void askPostgres(database, 'DROP FUNCTION no_space CASCADE');
}
