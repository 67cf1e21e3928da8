import { z } from 'zod';
import { OutcomeUnknown, Unavailable } from '../base/failures.js';
import type { Note } from './notes.js';

export type SqlValue = string | number | bigint | Buffer | null;

export interface Sql {
  dialect: 'sqlite' | 'postgres';
  /** Need not wait for the database: if the statement fails later, so does its transaction. */
  run(statement: string, ...values: SqlValue[]): Promise<void>;
  /** Gives the number of rows changed. */
  count(statement: string, ...values: SqlValue[]): Promise<number>;
  all<Row>(row: z.ZodType<Row>, statement: string, ...values: SqlValue[]): Promise<Row[]>;
}

/** `tell` reaches the other nodes if the work is committed. */
export type Work<T> = (sql: Sql, tell: (note: Note) => void) => Promise<T>;

/** What a database offers that several nodes can share. */
export interface Sharing {
  /** The address of this machine on the way to the database. */
  readonly localAddress: string | undefined;
  /** When the present session began, by `performance.now()`. Its locks ended with the one before. */
  readonly sessionSince: number;
  /** Goes before all other work in each session, and after any node's `revised` note. */
  refresh: Work<void>;
  /** A new session has begun, and the notes since the last one are lost. */
  onSession(): void;
  onNote(note: Note): void;
  /** Tells the other nodes at once, and at most once. */
  tell(note: Note): void;
  /** Resolves when the session is known to last for some seconds more. */
  confirm(): Promise<void>;
}

export interface Database {
  sharing?: Sharing;
  /** Tells the database how much more work may be about to come. */
  lanesAtWork?(): number;
  sql: Sql;
  /** Resolves once the commit is on disk. No two run at once, and the work must await nothing but its `Sql`. */
  transaction<T>(work: Work<T>): Promise<T>;
  /** Throws a `StoreError` unless writing works. */
  check(): Promise<void>;
  /** Sees to it that what has been deleted is soon in none of the files. */
  scrub(): void;
  close(): Promise<void>;
}

/** The database failed, not the work that was given to it. The same work may succeed later. */
export class StoreError extends Unavailable {}

/** The connection broke during the commit. */
export class CommitInDoubt extends OutcomeUnknown {}

/** Integers come back as `bigint`, so that no id is rounded. */
export const column = {
  id: z.bigint(),
  number: z.bigint().transform(Number),
  flag: z.bigint().transform((value) => value !== 0n),
  json: <T>(schema: z.ZodType<T>) =>
    z
      .string()
      .transform((text): unknown => JSON.parse(text))
      .pipe(schema),
  optional: <T>(schema: z.ZodType<T>) => schema.nullable().transform((value) => value ?? undefined),
};
