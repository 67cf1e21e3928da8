import { Socket } from 'node:net';
import pg from 'pg';
import type { z } from 'zod';
import { codeOf, explain } from '../../base/errors.js';
import { Refused } from '../../base/failures.js';
import { type Sql, type SqlValue, StoreError } from '../database.js';

const CONNECT_MS = 5000;
const { BOOL, INT2, INT4, INT8, NUMERIC, TEXT } = pg.types.builtins;

const CAUSES = {
  ECONNREFUSED: 'nothing listens at its address',
  ENOENT: 'there is no socket in that folder',
  ENOTFOUND: 'its host name is unknown',
};

/**
 * Every statement has an index made for it. The queue's size swings faster than the statistics follow, and a plan
 * from when a table was empty would read all of it.
 */
const SETTINGS = `
  SET enable_seqscan = off; SET jit = off; SET default_transaction_isolation = 'read committed';
  SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`;

// PostgreSQL's text cannot hold a NUL. It is stored as the characters 1 and 1, and 1 as 1 and 2, which keeps the order.
const escaped = (text: string) => text.replaceAll('\x01', '\x01\x02').replaceAll('\0', '\x01\x01');
const unescaped = (text: string) => text.replaceAll('\x01\x01', '\0').replaceAll('\x01\x02', '\x01');

function toParameter(value: SqlValue): SqlValue {
  if (typeof value === 'string') return escaped(value);
  // SQLite compares a whole number with a fraction, where PostgreSQL would refuse it.
  return typeof value === 'number' ? Math.floor(value) : value;
}

/** Values come back as they do from SQLite. */
const types = new pg.TypeOverrides();
for (const type of [INT2, INT4, INT8, NUMERIC]) types.setTypeParser(type, BigInt);
types.setTypeParser(BOOL, (text) => BigInt(text === 't'));
types.setTypeParser(TEXT, unescaped);

const prepared = new Map<string, { name: string; text: string }>();

function prepare(statement: string): { name: string; text: string } {
  let position = 0;
  const found = prepared.get(statement) ?? {
    name: `s${prepared.size}`,
    text: statement.replaceAll('?', () => `$${++position}`),
  };
  prepared.set(statement, found);
  return found;
}

export function causeOf(error: unknown): string {
  const cause = explain(error, CAUSES) || (codeOf(error) ?? 'unknown error');
  // The library gives this no code.
  return /client password must be a/.test(cause) ? 'it needs a password, in the address or in PGPASSWORD' : cause;
}

function failureOf(error: unknown): Error {
  // An id or a key of some kilobytes does not fit into an index, now or later.
  if (codeOf(error) === '54000') return new Refused('too_large', 'an id or a name is too long for the database');
  return new StoreError(`the database failed: ${causeOf(error)}`, { cause: error });
}

/** `Sql` over a way to run one statement. */
export function sqlOver(query: Connection['query']): Sql {
  return {
    dialect: 'postgres',
    run: async (statement, ...values) => void (await query(statement, values)),
    count: async (statement, ...values) => (await query(statement, values)).rowCount ?? 0,
    all: async <Row>(row: z.ZodType<Row>, statement: string, ...values: SqlValue[]) =>
      (await query(statement, values)).rows.map((found) => row.parse(found)),
  };
}

/** One connection. Statements are sent without waiting for earlier answers, and those of one tick in one write. */
export class Connection {
  readonly sql = sqlOver((statement, values) => this.query(statement, values));
  /** Resolves, with the cause, when it has ended. */
  readonly ended: Promise<unknown>;
  isOpen = true;
  private readonly socket = new Socket();
  private readonly client: pg.Client;
  private silence: NodeJS.Timeout | undefined;
  private unanswered = 0;

  private constructor(
    address: string,
    private readonly longestSilenceMs: number | undefined,
  ) {
    this.client = new pg.Client({
      connectionString: address,
      fallback_application_name: 'roomspan',
      connectionTimeoutMillis: CONNECT_MS,
      stream: () => this.socket,
      pipeline: true,
      types,
    });
    this.ended = new Promise((resolve) => {
      const end = (cause?: unknown) => {
        this.isOpen = false;
        clearTimeout(this.silence);
        this.socket.destroy();
        resolve(cause);
      };
      this.client.on('error', end).on('end', end);
    });
  }

  /** A connection that is silent for `longestSilenceMs` while it owes an answer is given up. */
  static async open(address: string, longestSilenceMs?: number): Promise<Connection> {
    const connection = new Connection(address, longestSilenceMs);
    try {
      await connection.client.connect().catch((error: unknown) => Promise.reject(failureOf(error)));
      await connection.script(SETTINGS);
      return connection;
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  get localAddress(): string | undefined {
    return this.socket.localAddress;
  }

  query(statement: string, values: SqlValue[] = []): Promise<{ rows: unknown[]; rowCount: number | null }> {
    return this.exchange(() => this.client.query({ ...prepare(statement), values: values.map(toParameter) }));
  }

  /** Statements without parameters, which are not kept prepared. */
  async script(statements: string): Promise<void> {
    await this.exchange(() => this.client.query(statements));
  }

  onNotification(listener: (payload: string) => void): void {
    this.client.on('notification', ({ payload = '' }) => listener(payload));
  }

  /** What has not been committed is undone. */
  async close(): Promise<void> {
    this.isOpen = false;
    if (this.unanswered === 0) this.client.end().catch(() => {});
    this.socket.destroy();
    await this.ended;
  }

  private async exchange<T>(send: () => Promise<T>): Promise<T> {
    const { stream } = this.client.connection;
    if (stream.writableCorked === 0) {
      stream.cork();
      process.nextTick(() => stream.uncork());
    }
    if (this.unanswered++ === 0) this.expectAnswer();
    try {
      return await send();
    } catch (error) {
      throw failureOf(error);
    } finally {
      this.unanswered--;
      this.expectAnswer();
    }
  }

  private expectAnswer(): void {
    if (!this.longestSilenceMs || !this.isOpen) return;
    const giveUp = () => this.unanswered > 0 && this.socket.destroy(new Error('it does not answer'));
    this.silence = this.silence?.refresh() ?? setTimeout(giveUp, this.longestSilenceMs).unref();
  }
}
