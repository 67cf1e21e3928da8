import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { inject } from 'vitest';
import { Sqlite } from '../../src/store/driver.js';
import { isPostgres } from '../../src/store/postgres/address.js';
import { scratchFolder } from './basics.js';
import { askPostgres } from './blocking-postgres.js';

const provided = inject as (name: 'postgres') => string;

/** Whether these tests run against PostgreSQL. */
export const isOnPostgres = () => provided('postgres') !== undefined;

/** Gives the address of an empty database. */
export function newPostgresDatabase(server = provided('postgres'), options = ''): string {
  const name = `test_${randomUUID().slice(0, 8)}`;
  askPostgres(server, `CREATE DATABASE ${name} ${options}`);
  return new URL(name, server).href;
}

/** Where `Store.open` finds nothing yet. */
export const newDatabase = () => (isOnPostgres() ? newPostgresDatabase() : join(scratchFolder(), 'test.db'));

/** Reads either kind of database from outside. */
export function queryDatabase(location: string, statement: string): any[] {
  if (isPostgres(location)) {
    return askPostgres(location, `SELECT to_json(found) AS row FROM (${statement}) AS found`).map(({ row }) => row);
  }
  const database = new Sqlite(location, { readonly: true });
  try {
    return database.prepare(statement).all();
  } finally {
    database.close();
  }
}
