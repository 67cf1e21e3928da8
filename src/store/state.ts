import { Keyv } from 'keyv';
import { z } from 'zod';
import type { State } from '../adapter/contract.js';
import type { Database, Sql } from './database.js';

const Row = z.object({ value: z.string() });

type Access = Pick<Database, 'sql'> & { transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T> };

/** The table `state` in the shape that keyv expects of a store. */
function keyvStore(database: Access, prefix: string) {
  return {
    get: async (key: string) => (await database.sql.all(Row, 'SELECT value FROM state WHERE key = ?', key))[0]?.value,
    set: (key: string, value: string, ttlMs?: number) =>
      database.transaction((sql) =>
        sql.run(
          'INSERT INTO state (key, value, expires_at) VALUES (?, ?, ?) ON CONFLICT (key) DO UPDATE SET value = excluded.value, expires_at = excluded.expires_at',
          key,
          value,
          ttlMs ? Math.ceil(Date.now() + ttlMs) : null,
        ),
      ),
    delete: (key: string) =>
      database.transaction(async (sql) => (await sql.count('DELETE FROM state WHERE key = ?', key)) > 0),
    clear: () =>
      database.transaction((sql) => sql.run('DELETE FROM state WHERE substr(key, 1, ?) = ?', prefix.length, prefix)),
  };
}

export class ExpiringState {
  constructor(private readonly sql: Sql) {}

  /** Gives how many values went. */
  forgetBefore(time: number, count: number): Promise<number> {
    return this.sql.count(
      'DELETE FROM state WHERE key IN (SELECT key FROM state WHERE expires_at < ? LIMIT ?)',
      time,
      count,
    );
  }
}

export function openState(database: Access, namespace: string): State {
  const keyv = new Keyv<unknown>({ store: keyvStore(database, `${namespace}:`), namespace, throwOnErrors: true });
  return {
    // A value of another shape reads as absent: state can always be fetched again.
    get: async (key, schema) => schema.safeParse(await keyv.get(key)).data,
    set: async (key, value, ttlMs) => void (await keyv.set(key, value, ttlMs)),
    delete: async (key) => void (await keyv.delete(key)),
  };
}
