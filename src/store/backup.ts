import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync, statSync } from 'node:fs';
import type { Database } from 'better-sqlite3';
import { explain, SetupError } from '../base/errors.js';
import { Sqlite } from './driver.js';
import { isPostgres, shownAddress } from './postgres/address.js';

const CAUSES = { ENOENT: 'no such folder', EACCES: 'no permission to write there', SQLITE_FULL: 'the disk is full' };

function isSameFile(a: string, b: string): boolean {
  const [one, other] = [a, b].map((path) => statSync(path, { throwIfNoEntry: false, bigint: true }));
  return one !== undefined && one.dev === other?.dev && one.ino === other.ino;
}

/** Copies one moment of a database that may be in use. The target appears only once it is whole and on disk. */
export function copyDatabase(source: string, target: string, mayReplace: boolean): void {
  if (isPostgres(source)) {
    throw new SetupError(
      `this command copies SQLite files; for ${shownAddress(source)}, run "pg_dump --format custom --file FILE ADDRESS", also while the nodes run`,
    );
  }
  if (!existsSync(source)) throw new SetupError(`there is no database at ${source} yet`);
  if (['', '-wal', '-shm', '.lock'].some((ending) => isSameFile(source + ending, target))) {
    throw new SetupError(`${target} is a file of the database itself`);
  }
  if (statSync(target, { throwIfNoEntry: false })?.isDirectory())
    throw new SetupError(`${target} is a folder; name a file`);
  if (existsSync(target) && !mayReplace) throw new SetupError(`${target} exists; pass --force to replace it`);
  const unfinished = `${target}.${process.pid}.part`;
  let [file, database]: [number?, Database?] = [];
  try {
    // It holds messages and tokens, like the database.
    file = openSync(unfinished, 'wx', 0o600);
    database = new Sqlite(source, { readonly: true });
    database.prepare('VACUUM INTO ?').run(unfinished);
    fsyncSync(file);
    renameSync(unfinished, target);
  } catch (error) {
    if (file !== undefined) rmSync(unfinished, { force: true });
    throw new SetupError(`cannot write ${target}: ${explain(error, CAUSES)}`);
  } finally {
    database?.close();
    if (file !== undefined) closeSync(file);
  }
}
