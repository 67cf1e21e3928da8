import { z } from 'zod';
import { codeOf, messageOf, SetupError } from '../../base/errors.js';
import { Refused } from '../../base/failures.js';
import { CommitInDoubt, column, type SqlValue } from '../database.js';
import { shownAddress } from '../postgres/address.js';
import { Connection } from '../postgres/connection.js';
import { cannotOpen } from '../postgres/database.js';
import { migrate, WRITE_LOCK } from '../postgres/schema.js';
import { Roster } from '../roster.js';
import { bytesOf, quoted, type Table } from './source.js';

/** An index takes about 2,700 bytes for all its columns together. */
const LONG_BYTES = 500;

/** PostgreSQL's classes 22 and 23 are for bad values and broken constraints. */
const isMisfit = (error: unknown) => error instanceof Refused || /^2[23]/.test(codeOf(error) ?? '');

/** Enough to find the row by. Its texts are left out, since they can be secrets. */
function describe({ columns }: Table, row: SqlValue[]): string {
  const facts = row.flatMap((value, index) => {
    const name = columns[index] ?? '';
    if (typeof value === 'bigint' && /^(sn|id|.*_id)$/.test(name)) return `${name} is ${value}`;
    return bytesOf(value) > LONG_BYTES ? `${name} has ${bytesOf(value)} bytes` : [];
  });
  return facts.length > 0 ? ` (${facts.join(', ')})` : '';
}

/** One transaction that makes and fills the tables. A node that starts meanwhile waits for its end. */
export class Target {
  private constructor(
    private readonly connection: Connection,
    private readonly name: string,
  ) {}

  static async open(address: string): Promise<Target> {
    let connection: Connection | undefined;
    try {
      connection = await Connection.open(address);
      await connection.script('BEGIN');
      await migrate(connection);
      await connection.script(WRITE_LOCK);
      return new Target(connection, shownAddress(address));
    } catch (error) {
      await connection?.close();
      throw cannotOpen(address, error);
    }
  }

  async prepare(tables: Table[]): Promise<void> {
    const { connection, name } = this;
    if ((await new Roster(connection.sql).living()).length > 0)
      throw new SetupError(`Roomspan is running on ${name}; stop its nodes, or move into another database`);
    for (const table of tables) {
      const [found] = await connection.sql.all(
        z.object({ isKnown: column.flag }),
        'SELECT to_regclass(?) IS NOT NULL AS "isKnown"',
        quoted(table.name),
      );
      if (!found?.isKnown)
        throw new SetupError(`the SQLite file has a table ${quoted(table.name)} that is not Roomspan's; drop it first`);
      if ((await this.count(table.name)) === 0) continue;
      throw new SetupError(
        `${name} holds a relay's data already (messages: ${await this.count('messages')}), and two cannot be merged.\n` +
          'If it was only tried out, empty it with "dropdb NAME" and "createdb -O USER NAME", or, where Roomspan has a ' +
          'schema of its own, with "DROP SCHEMA NAME CASCADE" and "CREATE SCHEMA NAME". Then move again.',
      );
    }
    // The backlog is copied too, so its triggers would count each delivery twice.
    await this.switchTriggers(tables, 'DISABLE');
    await connection.script('SAVEPOINT empty');
  }

  async insert({ name, columns }: Table, rows: SqlValue[][]): Promise<void> {
    const places = Array(rows.length).fill(`(${columns.map(() => '?').join(',')})`);
    const statement = `INSERT INTO ${quoted(name)} (${columns.map(quoted).join(',')}) VALUES ${places.join(',')}`;
    await this.connection.query(statement, rows.flat());
  }

  /** Throws for a failed `insert`, and names the row if one is at fault. All that was inserted is gone then. */
  async blame(table: Table, rows: SqlValue[][], failure: unknown): Promise<never> {
    if (!isMisfit(failure)) throw failure;
    const misfit = (facts: string, error: unknown) =>
      new SetupError(
        `a row of the table ${table.name}${facts} does not fit into PostgreSQL: ${messageOf(error)}.\n` +
          'Nothing was moved. Take a backup, delete that row from the SQLite file, and move again.',
      );
    await this.connection.script('ROLLBACK TO empty');
    for (const row of rows) {
      await this.insert(table, [row]).catch((error: unknown) => {
        throw isMisfit(error) ? misfit(describe(table, row), error) : error;
      });
    }
    throw misfit('', failure);
  }

  async commit(tables: Table[], lastEvent: bigint): Promise<void> {
    const { connection } = this;
    await connection.sql.run('UPDATE ledger SET last_event = ?', lastEvent);
    await this.switchTriggers(tables, 'ENABLE');
    for (const { name, rows } of tables) {
      const arrived = await this.count(name);
      if (arrived !== rows) throw new Error(`the table ${name} has ${rows} rows, but ${arrived} have arrived`);
    }
    await connection.script(`ANALYZE ${tables.map(({ name }) => quoted(name)).join(', ')}`);
    await connection.script('COMMIT').catch((error: unknown) => {
      throw new CommitInDoubt(messageOf(error));
    });
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private switchTriggers(tables: Table[], how: 'DISABLE' | 'ENABLE'): Promise<void> {
    return this.connection.script(
      tables.map(({ name }) => `ALTER TABLE ${quoted(name)} ${how} TRIGGER USER`).join(';'),
    );
  }

  private async count(table: string): Promise<number> {
    const { rows } = await this.connection.query(`SELECT count(*) FROM ${quoted(table)}`);
    return z.object({ count: column.number }).parse(rows[0]).count;
  }
}
