import type Sqlite from 'better-sqlite3';
import { z } from 'zod';
import { codeOf, messageOf } from '../base/errors.js';
import { column, type Database, type Sql, type SqlValue, StoreError, type Work } from './database.js';
import { openSqliteFile } from './sqlite-file.js';

/** Another program may hold the write lock for a moment. */
const LOCK_WAIT_MS = 1000;
const LOCK_RETRY_MS = 20;
/** While many lanes are at work, a small batch that follows a commit at once waits this long for more to share its sync. */
const GATHER = { ms: 4, lanes: 16, fullBatch: 16 };
const SCRUB_AFTER_MS = 2000;
const PROBE_EVERY_MS = 5000;
/** More than a message needs. A full disk can still have room for a small write. */
const PROBE_BYTES = 256 * 1024;

const tellNobody = () => {};

interface Waiting {
  since: number;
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
  lanesAtWork = () => 0;
  private waiting: Waiting[] = [];
  private committedAt = -Infinity;
  private probedAt = -Infinity;
  private hasFailed = false;
  private scrubbing: NodeJS.Timeout | undefined;

  readonly sql: Sql = {
    dialect: 'sqlite',
    run: async (statement, ...values) => void this.use(statement, (prepared) => prepared.run(...values)),
    count: async (statement, ...values) => this.use(statement, (prepared) => prepared.run(...values).changes),
    all: async <Row>(row: z.ZodType<Row>, statement: string, ...values: SqlValue[]) =>
      this.use(statement, (prepared) => prepared.all(...values)).map((found) => row.parse(found)),
  };

  constructor(path: string) {
    this.file = openSqliteFile(path);
  }

  transaction<T>(work: Work<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.waiting.length === 0) setImmediate(() => this.commitSoon());
      this.waiting.push({
        since: performance.now(),
        reject,
        work: () => work(this.sql, tellNobody).then((result) => () => resolve(result)),
      });
    });
  }

  /** Anyone can ask, so while all is well most checks only take the lock. */
  async check(): Promise<void> {
    const { hasFailed } = this;
    const writes = hasFailed || performance.now() - this.probedAt > PROBE_EVERY_MS;
    if (writes) this.probedAt = performance.now();
    const probe = "INSERT OR REPLACE INTO state (key, value, expires_at) VALUES ('probe', hex(randomblob(?)), 0)";
    await this.transaction(async (sql) => writes && sql.run(probe, hasFailed ? PROBE_BYTES / 2 : 8));
    if (hasFailed) this.hasFailed = false;
  }

  /** Deleted rows are overwritten at once, but the log keeps their earlier pages. A reader can hold it up. */
  scrub(): void {
    this.scrubbing ??= setTimeout(() => {
      this.scrubbing = undefined;
      const emptied = this.sql.all(z.object({ busy: column.flag }), 'PRAGMA wal_checkpoint(TRUNCATE)');
      emptied.then(
        ([result]) => result?.busy && this.scrub(),
        () => this.file.database.open && this.scrub(),
      );
    }, SCRUB_AFTER_MS).unref();
  }

  async close(): Promise<void> {
    clearTimeout(this.scrubbing);
    while (this.waiting.length > 0) await new Promise(setImmediate);
    this.file.close();
  }

  private use<T>(statement: string, action: (prepared: Sqlite.Statement<SqlValue[]>) => T): T {
    try {
      const prepared = this.statements.get(statement) ?? this.file.database.prepare<SqlValue[]>(statement);
      this.statements.set(statement, prepared);
      return action(prepared);
    } catch (error) {
      throw new StoreError(`the database failed: ${messageOf(error)}`, { cause: error });
    }
  }

  private execute(statement: string): void {
    this.use(statement, (prepared) => prepared.run());
  }

  private commitSoon(): void {
    const isSmall = this.waiting.length < GATHER.fullBatch && performance.now() - this.committedAt < GATHER.ms;
    if (isSmall && this.lanesAtWork() >= GATHER.lanes) setTimeout(() => void this.commitWaiting(), GATHER.ms);
    else void this.commitWaiting();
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
          this.hasFailed ||= error instanceof StoreError;
          this.execute('ROLLBACK TO work');
          settlements.push(() => reject(error));
        }
        this.execute('RELEASE work');
      }
      this.execute('COMMIT');
      this.committedAt = performance.now();
    } catch (error) {
      const isLocked = error instanceof StoreError && codeOf(error.cause)?.startsWith('SQLITE_BUSY');
      const patient = isLocked ? batch.filter(({ since }) => performance.now() - since < LOCK_WAIT_MS) : [];
      if (patient.length > 0 && this.waiting.length === 0) setTimeout(() => void this.commitWaiting(), LOCK_RETRY_MS);
      this.waiting.unshift(...patient);
      this.hasFailed ||= patient.length < batch.length;
      for (const { reject } of batch.slice(0, batch.length - patient.length)) reject(error);
      if (this.file.database.inTransaction) this.execute('ROLLBACK');
      return;
    }
    for (const settle of settlements) settle();
  }
}
