import type Sqlite from 'better-sqlite3';
import type { z } from 'zod';
import { messageOf } from '../protocol/errors.js';
import { type Database, type Sql, type SqlValue, StoreError } from './database.js';
import { openSqliteFile } from './sqlite-file.js';

interface Waiting {
  /** Gives what to call once the commit has succeeded. */
  work(): Promise<() => void>;
  reject(error: unknown): void;
}

/**
 * The transactions of one tick share a commit, each in a savepoint of its own. They await only this connection,
 * so a batch runs within one turn of the event loop and no other reader sees it half done.
 */
export class SqliteDatabase implements Database {
  private readonly file: ReturnType<typeof openSqliteFile>;
  private readonly statements = new Map<string, Sqlite.Statement<SqlValue[]>>();
  private waiting: Waiting[] = [];

  readonly sql: Sql = {
    run: async (statement, ...values) => this.use(statement, (prepared) => prepared.run(...values).changes),
    all: async <Row>(row: z.ZodType<Row>, statement: string, ...values: SqlValue[]) =>
      this.use(statement, (prepared) => prepared.all(...values)).map((found) => row.parse(found)),
  };

  constructor(path: string) {
    this.file = openSqliteFile(path);
  }

  transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.waiting.length === 0) setImmediate(() => void this.commitWaiting());
      this.waiting.push({ reject, work: () => work(this.sql).then((result) => () => resolve(result)) });
    });
  }

  async close(): Promise<void> {
    while (this.waiting.length > 0) await new Promise(setImmediate);
    this.file.close();
  }

  private use<T>(statement: string, action: (prepared: Sqlite.Statement<SqlValue[]>) => T): T {
    try {
      const prepared = this.statements.get(statement) ?? this.file.database.prepare<SqlValue[]>(statement);
      this.statements.set(statement, prepared);
      return action(prepared);
    } catch (error) {
      throw new StoreError(`the database failed: ${messageOf(error)}`);
    }
  }

  private execute(statement: string): void {
    this.use(statement, (prepared) => prepared.run());
  }

  private async commitWaiting(): Promise<void> {
    const batch = this.waiting;
    this.waiting = [];
    const settlements: (() => void)[] = [];
    try {
      this.execute('BEGIN IMMEDIATE');
      for (const { work, reject } of batch) {
        this.execute('SAVEPOINT work');
        try {
          settlements.push(await work());
        } catch (error) {
          // After some faults, a full disk among them, SQLite has rolled back the whole batch.
          if (!this.file.database.inTransaction) throw error;
          this.execute('ROLLBACK TO work');
          settlements.push(() => reject(error));
        }
        this.execute('RELEASE work');
      }
      this.execute('COMMIT');
    } catch (error) {
      for (const { reject } of batch) reject(error);
      if (this.file.database.inTransaction) this.execute('ROLLBACK');
      return;
    }
    for (const settle of settlements) settle();
  }
}
