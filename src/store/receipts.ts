import { z } from 'zod';
import { column, type Sql } from './database.js';

/** What a delivery has taken so far. */
export const Tries = z.object({
  /** When its first call to the platform left. */
  startedAt: column.optional(column.number),
  failures: column.number,
  /** Of the last failure. */
  cause: column.optional(z.string()),
});
export type Tries = z.infer<typeof Tries>;

/** `skipped`: nothing needed sending any more. `dropped`: a dead letter was given up. */
const Ending = z.enum(['delivered', 'skipped', 'dropped']);
export type Ending = z.infer<typeof Ending>;

const Row = Tries.extend({
  id: column.id,
  account: z.string(),
  channel: z.string(),
  action: z.string(),
  state: Ending,
  endedAt: column.number,
});

/** PostgreSQL's JSON functions refuse a text that holds a NUL or half a surrogate pair. A task starts with its action. */
const ACTION = { sqlite: "task ->> 'action'", postgres: `substring(task FROM '"action":"([a-z]+)"')` };

/** How each finished delivery of a message went. They go with their message. */
export class Receipts {
  constructor(private readonly sql: Sql) {}

  /** The delivery's row must still be there. */
  async add(id: bigint, ending: Ending, { startedAt, failures, cause }: Tries): Promise<void> {
    await this.sql.run(
      `INSERT INTO receipts (message_id, id, account, channel, action, state, started_at, ended_at, failures, cause)
       SELECT message_id, id, account, channel, ${ACTION[this.sql.dialect]}, ?, ?, coalesce(dead_at, ?), ?, ? FROM deliveries
       WHERE id = ? AND EXISTS (SELECT 1 FROM messages WHERE id = message_id) ON CONFLICT DO NOTHING`,
      ending,
      startedAt ?? null,
      Date.now(),
      failures,
      cause ?? null,
      id,
    );
  }

  of(messageId: bigint): Promise<z.infer<typeof Row>[]> {
    const statement =
      'SELECT *, started_at AS "startedAt", ended_at AS "endedAt" FROM receipts WHERE message_id = ? ORDER BY id';
    return this.sql.all(Row, statement, messageId);
  }

  async eraseCauses(messageId: bigint): Promise<void> {
    await this.sql.run('UPDATE receipts SET cause = NULL WHERE message_id = ? AND cause IS NOT NULL', messageId);
  }
}
