import { accessSync, closeSync, constants, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Database } from 'better-sqlite3';
import { codeOf, explain, SetupError } from '../base/errors.js';
import { Sqlite } from './driver.js';
import { MIGRATIONS, requireReadable } from './migrations.js';

/** "Rmsp", in the file's header. */
const APPLICATION_ID = 0x526d7370;

const CAUSES: Record<string, string> = {
  EACCES: 'no permission to write there',
  EPERM: 'no permission to write there',
  EROFS: 'the file system is read-only',
  EISDIR: 'it is a folder',
  EEXIST: 'a part of that path is a file, not a folder',
  ENOTDIR: 'a part of that path is a file, not a folder',
  ENOENT: 'its folder cannot be created',
  ENOSPC: 'the disk is full',
  SQLITE_BUSY: 'another process is using it',
  SQLITE_NOTADB: 'it is not an SQLite database',
};

export class DatabaseInUse extends SetupError {}

/** Node's recursive mkdir never returns where a file system answers ENOENT for a folder that exists, as /proc does. */
function makeFolder(folder: string): void {
  try {
    accessSync(folder);
  } catch {
    if (dirname(folder) !== folder) makeFolder(dirname(folder));
    mkdirSync(folder);
  }
}

function migrate(database: Database, keepsFormat: boolean): void {
  const version = Number(database.pragma('user_version', { simple: true }));
  const isOurs = Number(database.pragma('application_id', { simple: true })) === APPLICATION_ID;
  if (!isOurs && database.prepare('SELECT 1 FROM sqlite_schema').get()) {
    throw new Error('it belongs to another program');
  }
  requireReadable(version);
  // Takes effect in a new file only. With larger pages, what a savepoint must undo spills from memory to a file.
  database.pragma('page_size = 2048');
  if (!keepsFormat) database.pragma('journal_mode = WAL');
  database.pragma('wal_autocheckpoint = 4000');
  // In kB, and half the driver's default. The system's own cache holds the rest.
  database.pragma('cache_size = -8000');
  database.pragma('synchronous = FULL');
  database.pragma('secure_delete = ON');
  if (keepsFormat) database.exec('BEGIN IMMEDIATE');
  for (const [index, { shared, sqlite = '' }] of MIGRATIONS.entries()) {
    if (index < version) continue;
    database.transaction(() => {
      database.exec(shared + sqlite);
      database.pragma(`application_id = ${APPLICATION_ID}`);
      database.pragma(`user_version = ${index + 1}`);
    })();
  }
}

/**
 * Opens the database at the current version, and keeps a second Roomspan from working the same lanes. With
 * `keepsFormat`, the migrations are in a transaction that closing undoes.
 */
export function openSqliteFile(path: string, { keepsFormat = false } = {}): { database: Database; close(): void } {
  const opened: Database[] = [];
  const open = (file: string, timeout: number) => {
    const database = new Sqlite(file, { timeout });
    opened.unshift(database);
    return database;
  };
  const close = () => {
    for (const database of opened) database.close();
  };
  try {
    makeFolder(dirname(path));
    accessSync(`${dirname(path)}/.`, constants.W_OK);
    // The system releases this lock when the process dies, and readers of the database itself are not held up.
    open(`${path}.lock`, 0).exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
    // It holds messages and webhook tokens, so only its owner may read it.
    closeSync(openSync(path, 'a', 0o600));
    const database = open(path, 1000).defaultSafeIntegers();
    migrate(database, keepsFormat);
    // SQLite would wait for a lock with the whole process standing still.
    database.pragma('busy_timeout = 0');
    return { database, close };
  } catch (error) {
    close();
    const Fault = codeOf(error) === 'SQLITE_BUSY' ? DatabaseInUse : SetupError;
    throw new Fault(`cannot open the database ${path}: ${explain(error, CAUSES)}`);
  }
}
