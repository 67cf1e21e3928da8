import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inject } from 'vitest';
import { Sqlite } from '../../src/store/driver.js';
import { isPostgres } from '../../src/store/postgres/address.js';
import { openSqliteFile } from '../../src/store/sqlite-file.js';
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

let emptyFile: Buffer | undefined;

/** Puts an empty SQLite database there. Each worker runs the migrations for it once. */
export function writeEmptyDatabase(file: string): void {
  if (emptyFile) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, emptyFile, { mode: 0o600 });
    return;
  }
  openSqliteFile(file).close();
  emptyFile = readFileSync(file);
}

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
