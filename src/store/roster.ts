import { z } from 'zod';
import { column, type Sql } from './database.js';

/** `profile` and `report` are JSON that only `src/cluster` reads. */
const Node = z.object({ id: z.string(), profile: z.string() });
const Owner = z.object({ account: z.string(), node: z.string(), report: column.optional(z.string()) });
type Owner = z.infer<typeof Owner>;

/** PostgreSQL ends a session that is silent for this long, and so frees its node's accounts and the write lock. */
export const SESSION_TIMEOUT_MS = 6000;

/** The sessions that hold a node's lock. */
const SESSIONS = `
  SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND granted AND classid = 'nodes'::regclass
  AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;

/** The nodes on a PostgreSQL database, and which has each account. A node lives for as long as its session's lock. */
export class Roster {
  constructor(private readonly sql: Sql) {}

  living(): Promise<z.infer<typeof Node>[]> {
    return this.sql.all(Node, `SELECT id, profile FROM nodes WHERE pid IN (${SESSIONS}) ORDER BY id`);
  }

  /** Also those whose node is gone. */
  owners(): Promise<Owner[]> {
    return this.sql.all(Owner, 'SELECT account, node, report FROM owners');
  }

  /** Ties the node to the session in which this runs. An earlier session that the server still keeps is then void. */
  async enter(id: string, profile: string): Promise<void> {
    await this.sql.run(`DELETE FROM nodes WHERE id = ? OR pid = pg_backend_pid() OR pid NOT IN (${SESSIONS})`, id);
    await this.sql.run('INSERT INTO nodes (id, pid, profile) VALUES (?, pg_backend_pid(), ?)', id, profile);
  }

  /** False if a living node has the account. */
  async claim(account: string, node: string): Promise<boolean> {
    const statement = `INSERT INTO owners (account, node) VALUES (?, ?) ON CONFLICT (account) DO UPDATE SET node = excluded.node, report = NULL
       WHERE owners.node NOT IN (SELECT id FROM nodes WHERE pid IN (${SESSIONS}))`;
    return (await this.sql.count(statement, account, node)) > 0;
  }

  async release(account: string, node: string): Promise<void> {
    await this.sql.run('DELETE FROM owners WHERE account = ? AND node = ?', account, node);
  }

  async report(account: string, node: string, report: string): Promise<void> {
    await this.sql.run('UPDATE owners SET report = ? WHERE account = ? AND node = ?', report, account, node);
  }

  /** PostgreSQL's own timeouts do not end a session whose node was frozen in the middle of a message. */
  async endSilentSessions(): Promise<void> {
    await this.sql.run(
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE pid IN (${SESSIONS})
       AND wait_event_type = 'Client' AND state_change < clock_timestamp() - ? * interval '1 ms'`,
      SESSION_TIMEOUT_MS,
    );
  }
}
