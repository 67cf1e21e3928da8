import { SetupError } from '../../base/errors.js';
import { pause } from '../../base/time.js';
import type { Snowflakes } from '../../protocol/ids.js';
import { type Database, type Sharing, StoreError, type Work } from '../database.js';
import type { Note } from '../notes.js';
import { shownAddress } from './address.js';
import { Batch } from './batch.js';
import { Connection, causeOf, sqlOver } from './connection.js';
import { migrate } from './schema.js';
import { LONGEST_SILENCE_MS, Session } from './session.js';

const RECONNECT_MS = 250;
/** How long work waits for a session before it fails. */
const PATIENCE_MS = 1000;
/** PostgreSQL slows down past 64 savepoints in a transaction. */
const LARGEST_BATCH = 60;
/** Other nodes wait for the write lock meanwhile. */
const LONGEST_BATCH_MS = 100;

interface Waiting {
  since: number;
  /** Gives what to call once the commit has succeeded. */
  work: Work<() => void>;
  reject(error: unknown): void;
}

export function cannotOpen(address: string, error: unknown): SetupError {
  const cause = causeOf(error instanceof StoreError ? (error.cause ?? error) : error);
  return new SetupError(`cannot open the database ${shownAddress(address)}: ${cause}`);
}

/** Writes in batches over the node's session, reads over a second connection, and heals both. */
export class PostgresDatabase implements Database, Sharing {
  readonly sharing = this;
  readonly sql = sqlOver(async (statement, values) => (await this.reading()).query(statement, values));
  refresh: Work<void> = async () => {};
  onSession = () => {};
  onNote: (note: Note) => void = () => {};
  private session: Session | undefined;
  private reader: Promise<Connection> | undefined;
  private readonly waiting: Waiting[] = [];
  private writing: Promise<void> | undefined;
  private isClosed = false;

  private constructor(
    private readonly address: string,
    private readonly ids: Snowflakes,
  ) {}

  static async open(address: string, ids: Snowflakes): Promise<PostgresDatabase> {
    const database = new PostgresDatabase(address, ids);
    let connection: Connection | undefined;
    try {
      connection = await Connection.open(address);
      await connection.script('BEGIN');
      await migrate(connection);
      await connection.script('COMMIT');
      await database.openSession();
      return database;
    } catch (error) {
      throw cannotOpen(address, error);
    } finally {
      await connection?.close();
    }
  }

  get localAddress(): string | undefined {
    return this.session?.connection.localAddress;
  }

  get sessionSince(): number {
    return this.session?.since ?? Infinity;
  }

  transaction<T>(work: Work<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.isClosed) throw new StoreError('the database is closed');
      this.waiting.push({
        since: performance.now(),
        reject,
        work: (sql, tell) => work(sql, tell).then((result) => () => resolve(result)),
      });
      this.writing ??= this.writeWaiting();
    });
  }

  tell(note: Note): void {
    this.session?.tell(this.sql, [note]).catch(() => {});
  }

  async confirm(): Promise<void> {
    while (!this.session?.isFresh || this.session.revision === undefined) await this.check();
  }

  /** It changes nothing, but a database that has turned read-only refuses it. */
  check(): Promise<void> {
    return this.transaction((sql) => sql.run('DELETE FROM ledger WHERE false'));
  }

  /** Deleted rows leave the files when PostgreSQL vacuums them and uses their space again. */
  scrub(): void {}

  async close(): Promise<void> {
    this.isClosed = true;
    await this.writing;
    const reader = await this.reader?.catch(() => undefined);
    await Promise.all([this.session?.connection.close(), reader?.close()]);
  }

  private reading(): Promise<Connection> {
    if (this.isClosed) return Promise.reject(new StoreError('the database is closed'));
    if (this.reader) return this.reader;
    const forget = () => {
      this.reader = undefined;
    };
    this.reader = Connection.open(this.address, LONGEST_SILENCE_MS);
    this.reader.then(({ ended }) => ended).then(forget, forget);
    return this.reader;
  }

  private async openSession(): Promise<Session> {
    const session = await Session.open(this.address, (note) => {
      if (note.of === 'revised') this.check().catch(() => {});
      else this.onNote(note);
    });
    [this.session, this.ids.node] = [session, session.number];
    // A node that has nothing to write must come back too.
    void session.connection.ended.then(async () => {
      while (!this.isClosed && this.session === session) await this.check().catch(() => {});
    });
    return session;
  }

  private async writeWaiting(): Promise<void> {
    await new Promise(setImmediate);
    while (this.waiting.length > 0) {
      try {
        const { session } = this;
        await this.writeBatch(session?.connection.isOpen ? session : await this.openSession());
      } catch (error) {
        const isOverdue = ({ since }: Waiting) => this.isClosed || performance.now() - since > PATIENCE_MS;
        for (const { reject } of this.waiting.splice(0, this.waiting.findLastIndex(isOverdue) + 1)) reject(error);
        if (this.waiting.length > 0) await pause(RECONNECT_MS);
      }
    }
    this.writing = undefined;
  }

  private async writeBatch(session: Session): Promise<void> {
    const batch = new Batch(session, this.ids);
    const isFirst = session.revision === undefined;
    const [taken, settlements]: [Waiting[], (() => void)[]] = [[], []];
    session.isBusy = true;
    try {
      await batch.begin(this.refresh);
      const until = performance.now() + LONGEST_BATCH_MS;
      for (let next = this.waiting.shift(); next; next = this.waiting.shift()) {
        const { work, reject } = next;
        taken.push(next);
        const ending = await batch.attempt(work);
        settlements.push('result' in ending ? ending.result : () => reject(ending.error));
        if (taken.length === LARGEST_BATCH || performance.now() > until) break;
      }
      await batch.commit();
    } catch (error) {
      for (const { reject } of taken) reject(error);
      await session.connection.script('ROLLBACK').catch(() => session.connection.close());
      throw error;
    } finally {
      session.isBusy = false;
    }
    for (const settle of settlements) settle();
    if (isFirst) this.onSession();
  }
}
