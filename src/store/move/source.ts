import { existsSync } from 'node:fs';
import { z } from 'zod';
import { SetupError } from '../../base/errors.js';
import { column, type SqlValue } from '../database.js';
import { DatabaseInUse, openSqliteFile } from '../sqlite-file.js';

/** A power of two, as all batches are, so that the target prepares few statements. */
const MOST_ROWS = 256;
const MOST_BYTES = 2 * 1024 * 1024;

const Names = z.array(z.string());
const Row = z.array(z.union([z.string(), z.bigint(), z.null(), z.instanceof(Buffer)]));

export interface Table {
  name: string;
  columns: string[];
  rows: number;
  /** About how much its values weigh. */
  bytes: number;
}

export const bytesOf = (value: SqlValue) =>
  typeof value === 'string' || value instanceof Buffer ? Buffer.byteLength(value) : 0;

/** An SQLite file in the current format, which no relay can open meanwhile. Nothing in it is changed. */
export class Source {
  private readonly file: ReturnType<typeof openSqliteFile>;

  constructor(path: string) {
    if (!existsSync(path)) throw new SetupError(`there is no database at ${path}, so there is nothing to move`);
    try {
      this.file = openSqliteFile(path, { keepsFormat: true });
    } catch (error) {
      throw error instanceof DatabaseInUse ? new SetupError(`${error.message}; stop Roomspan first`) : error;
    }
  }

  tables(): Table[] {
    const names = this.values("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*'");
    return Names.parse(names).map((name) => {
      const columns = Names.parse(this.values('SELECT name FROM pragma_table_info(?)', name));
      const sizes = columns.map((one) => `coalesce(sum(octet_length(${quoted(one)})), 0)`).join(' + ');
      const measured = this.file.database.prepare(`SELECT count(*) AS rows, ${sizes} AS bytes FROM ${quoted(name)}`);
      return { name, columns, ...z.object({ rows: column.number, bytes: column.number }).parse(measured.get()) };
    });
  }

  /** It outlasts the events themselves. */
  lastEvent(): bigint {
    return column.id.parse(this.values("SELECT seq FROM sqlite_sequence WHERE name = 'events'")[0] ?? 0n);
  }

  *batches({ name, columns }: Table): Generator<SqlValue[][]> {
    const all = this.file.database.prepare(`SELECT ${columns.map(quoted).join(', ')} FROM ${quoted(name)}`);
    const rows: SqlValue[][] = [];
    let bytes = 0;
    function* flush() {
      while (rows.length > 0) yield rows.splice(0, 2 ** Math.floor(Math.log2(rows.length)));
      bytes = 0;
    }
    for (const found of all.raw().iterate()) {
      const row = Row.parse(found);
      rows.push(row);
      for (const value of row) bytes += bytesOf(value);
      if (rows.length === MOST_ROWS || bytes >= MOST_BYTES) yield* flush();
    }
    yield* flush();
  }

  close(): void {
    this.file.close();
  }

  private values(statement: string, ...parameters: string[]): unknown[] {
    return this.file.database
      .prepare(statement)
      .pluck()
      .all(...parameters);
  }
}

export const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`;
