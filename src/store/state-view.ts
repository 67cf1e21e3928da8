import { existsSync } from 'node:fs';
import type { Database } from 'better-sqlite3';
import { Keyv } from 'keyv';
import type { State } from '../adapter/contract.js';
import { Sqlite } from './driver.js';
import { isPostgres } from './postgres/address.js';

function readFromFile(path: string, key: string): unknown {
  if (!existsSync(path)) return undefined;
  let database: Database | undefined;
  try {
    database = new Sqlite(path, { readonly: true });
    return database.prepare('SELECT value FROM state WHERE key = ?').pluck().get(key);
  } finally {
    database?.close();
  }
}

async function readValue(location: string | undefined, key: string): Promise<unknown> {
  if (!location) return undefined;
  try {
    if (isPostgres(location)) return await (await import('./postgres/view.js')).readState(location, key);
    return readFromFile(location, key);
  } catch {
    // State can always be fetched again.
    return undefined;
  }
}

/** The state in a database that a relay may be using. Nothing is locked, and what is written is dropped. */
export function viewState(location: string | undefined, namespace: string): State {
  const drop = async () => {};
  const store = { get: (key: string) => readValue(location, key), set: drop, delete: async () => false, clear: drop };
  const keyv = new Keyv<unknown>({ store, namespace });
  return { get: async (key, schema) => schema.safeParse(await keyv.get(key)).data, set: drop, delete: drop };
}
