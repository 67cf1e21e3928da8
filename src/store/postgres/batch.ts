import { z } from 'zod';
import { messageOf } from '../../base/errors.js';
import type { Snowflakes } from '../../protocol/ids.js';
import { CommitInDoubt, column, type Sql, type SqlValue, StoreError, type Work } from '../database.js';
import { requireReadable } from '../migrations.js';
import type { Note } from '../notes.js';
import { causeOf, sqlOver } from './connection.js';
import { WRITE_LOCK } from './schema.js';
import type { Session } from './session.js';

const Ledger = z.object({ lastId: column.id, revision: column.number, format: column.number });

/**
 * One transaction under the write lock, in which several pieces of work each have a savepoint. All nodes' transactions
 * therefore run one after another, and ids and event numbers rise in the order of the commits.
 */
export class Batch {
  private readonly notes: Note[] = [];
  private readonly sql: Sql;
  /** The first failure since the last savepoint. Those after it only say that the transaction is aborted. */
  private fault: unknown;
  private revision = 0;
  private lastId = 0n;

  constructor(
    private readonly session: Session,
    private readonly ids: Snowflakes,
  ) {
    this.sql = {
      ...sqlOver((statement, values) => this.ask(statement, values)),
      run: async (statement, ...values) => this.send(statement, values),
    };
  }

  /** `refresh` runs if what nodes hold in memory has changed since this session last looked. */
  async begin(refresh: Work<void>): Promise<void> {
    this.send('BEGIN');
    this.send(WRITE_LOCK);
    const { rows } = await this.ask('SELECT last_id AS "lastId", revision, format FROM ledger, roomspan');
    const { lastId, revision, format } = Ledger.parse(rows[0]);
    try {
      requireReadable(format);
    } catch (error) {
      throw new StoreError(`the database cannot be used: ${messageOf(error)}`);
    }
    [this.lastId, this.revision] = [lastId, revision];
    this.ids.risePast(lastId);
    if (revision !== this.session.revision) await refresh(this.sql, (note) => this.notes.push(note));
    if (this.fault) throw this.fault;
  }

  /** Undoes the work if it fails. Rejects only if the whole transaction is lost. */
  async attempt<T>(work: Work<T>): Promise<{ result: T } | { error: unknown }> {
    const notes: Note[] = [];
    this.send('SAVEPOINT work');
    try {
      const result = await work(this.sql, (note) => {
        // The rest of this batch needs no refresh: its node made the change.
        if (note.of === 'revised') this.send('UPDATE ledger SET revision = revision + 1');
        notes.push(note);
      });
      await this.ask('RELEASE work');
      this.notes.push(...notes);
      return { result };
    } catch (error) {
      await this.session.connection.script('ROLLBACK TO work; RELEASE work');
      this.fault = undefined;
      return { error };
    }
  }

  async commit(): Promise<void> {
    const { session, ids } = this;
    if (!session.connection.isOpen) throw new StoreError('the database failed: the connection broke');
    if (ids.last > this.lastId) this.send('UPDATE ledger SET last_id = ?', [ids.last]);
    await session.tell(this.sql, this.notes);
    await session
      .prove(() => session.connection.query('COMMIT'))
      .catch((error: unknown) => {
        const cause = causeOf(error instanceof Error ? error.cause : error);
        throw new CommitInDoubt(`the database may or may not have stored it: ${cause}`);
      });
    // The commit of an aborted transaction is a rollback, and reports no error.
    if (this.fault) throw this.fault;
    session.revision = this.revision;
  }

  private async ask(statement: string, values?: SqlValue[]) {
    try {
      return await this.session.connection.query(statement, values);
    } catch (error) {
      this.fault ??= error;
      throw this.fault;
    }
  }

  private send(statement: string, values?: SqlValue[]): void {
    this.ask(statement, values).catch(() => {});
  }
}
