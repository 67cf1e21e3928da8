import { z } from 'zod';
import { Unavailable } from '../adapter/failures.js';

export type SqlValue = string | number | bigint | Buffer | null;

export interface Sql {
  /** Gives the number of rows changed. */
  run(statement: string, ...values: SqlValue[]): Promise<number>;
  all<Row>(row: z.ZodType<Row>, statement: string, ...values: SqlValue[]): Promise<Row[]>;
}

export interface Database {
  sql: Sql;
  /** Resolves once the commit is on disk. The work must await nothing but its `Sql`. */
  transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T>;
  /** Throws a `StoreError` unless writing works. */
  check(): Promise<void>;
  /** Sees to it that what has been deleted is soon in none of the files. */
  scrub(): void;
  close(): Promise<void>;
}

/** The database failed, not the work that was given to it. The same work may succeed later. */
export class StoreError extends Unavailable {}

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
