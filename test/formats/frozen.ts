import { mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Sqlite } from '../../src/store/driver.js';

/** SQLite's formats go by their number, and PostgreSQL's as `5-postgres`. */
export const frozen = (format: number | string) => readFileSync(new URL(`${format}.sql`, import.meta.url), 'utf8');

export const KEEP_ALL = { keep_messages: 'forever', keep_files: 'forever', keep_dead_letters: 'forever' };

export function writeSqlite(file: string, sql: string): void {
  mkdirSync(dirname(file), { recursive: true });
  new Sqlite(file).exec(sql).close();
}
