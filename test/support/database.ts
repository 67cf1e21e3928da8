import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { inject } from 'vitest';
import { Sqlite } from '../../src/store/driver.js';
import { isPostgres } from '../../src/store/postgres/address.js';
import { scratchFolder } from './basics.js';

const provided = inject as (name: 'postgres' | 'psql') => string;

function psql(address: string, statement: string): string {
  const options = { encoding: 'utf8', stdio: 'pipe', maxBuffer: Infinity } as const;
  return execFileSync(provided('psql'), ['-XAtc', statement, address], options);
}

/** Whether these tests run against PostgreSQL. */
export const isOnPostgres = () => provided('postgres') !== undefined;

/** Gives the address of an empty database. */
export function newPostgresDatabase(server = provided('postgres'), options = ''): string {
  const name = `test_${randomUUID().slice(0, 8)}`;
  psql(server, `CREATE DATABASE ${name} ${options}`);
  return new URL(name, server).href;
}

/** Where `Store.open` finds nothing yet. */
export const newDatabase = () => (isOnPostgres() ? newPostgresDatabase() : join(scratchFolder(), 'test.db'));

/** Reads either kind of database from outside. */
export function queryDatabase(location: string, statement: string): any[] {
  if (isPostgres(location)) {
    return JSON.parse(psql(location, `SELECT coalesce(json_agg(found), '[]') FROM (${statement}) AS found`));
  }
  const database = new Sqlite(location, { readonly: true });
  try {
    return database.prepare(statement).all();
  } finally {
    database.close();
  }
}
