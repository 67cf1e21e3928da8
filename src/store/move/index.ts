import { messageOf, SetupError } from '../../base/errors.js';
import { CommitInDoubt, type SqlValue } from '../database.js';
import { bytesOf, Source, type Table } from './source.js';
import { Target } from './target.js';

/** A row takes about as long to move as this many bytes of a file do. */
const ROW_BYTES = 1000;

/** `share` goes from 0 to 1. */
export type OnProgress = (share: number, step: string) => void;

const sum = (numbers: number[]) => numbers.reduce((total, one) => total + one, 0);
const effortOf = ({ rows, bytes }: Table) => rows * ROW_BYTES + bytes;

/** The next batch is read while PostgreSQL stores the one before. */
async function copy(source: Source, target: Target, table: Table, onSent: (effort: number) => void): Promise<void> {
  let inFlight: Promise<{ rows: SqlValue[][]; error: unknown } | undefined> | undefined;
  const settle = async (insertion: typeof inFlight) => {
    const failed = await insertion;
    if (failed) await target.blame(table, failed.rows, failed.error);
  };
  for (const rows of source.batches(table)) {
    const before = inFlight;
    inFlight = target.insert(table, rows).then(
      () => undefined,
      (error: unknown) => ({ rows, error }),
    );
    await settle(before);
    onSent(rows.length * ROW_BYTES + sum(rows.flat().map(bytesOf)));
  }
  await settle(inFlight);
}

function failureOf(error: unknown): SetupError {
  if (error instanceof SetupError) return error;
  return new SetupError(
    error instanceof CommitInDoubt
      ? `the commit got no answer: ${error.message}.\nMove again: if the target then holds data, the move was complete.`
      : `the move failed: ${messageOf(error)}.\nNothing was moved, and it can be repeated.`,
  );
}

/** Copies all of an SQLite file into an empty PostgreSQL database, or nothing. Gives each table's number of rows. */
export async function moveToPostgres(path: string, address: string, onProgress: OnProgress) {
  const source = new Source(path);
  let target: Target | undefined;
  try {
    const tables = source.tables();
    target = await Target.open(address);
    await target.prepare(tables);
    const total = sum(tables.map(effortOf));
    let done = 0;
    for (const table of tables) {
      await copy(source, target, table, (effort) => {
        done += effort;
        onProgress(done / total, table.name);
      });
    }
    onProgress(1, 'comparing and committing');
    await target.commit(tables, source.lastEvent());
    return new Map(tables.map(({ name, rows }) => [name, rows]));
  } catch (error) {
    throw failureOf(error);
  } finally {
    await target?.close();
    source.close();
  }
}
