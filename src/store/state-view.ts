import { existsSync } from 'node:fs';
import type { Database } from 'better-sqlite3';
import { Keyv } from 'keyv';
import type { State } from '../adapter/contract.js';
import { Sqlite } from './driver.js';

function readValue(path: string | undefined, key: string): unknown {
  if (!path || !existsSync(path)) return undefined;
  let database: Database | undefined;
  try {
    database = new Sqlite(path, { readonly: true });
    return database.prepare('SELECT value FROM state WHERE key = ?').pluck().get(key);
  } catch {
    // State can always be fetched again.
    return undefined;
  } finally {
    database?.close();
  }
}

/** The state in a database that a relay may be using. Nothing is locked, and what is written is dropped. */
export function viewState(path: string | undefined, namespace: string): State {
  const drop = async () => {};
  const store = { get: async (key: string) => readValue(path, key), set: drop, delete: async () => false, clear: drop };
  const keyv = new Keyv<unknown>({ store, namespace });
  return { get: async (key, schema) => schema.safeParse(await keyv.get(key)).data, set: drop, delete: drop };
}
