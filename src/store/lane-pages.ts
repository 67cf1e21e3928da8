import { z } from 'zod';
import type { Room } from '../protocol/ids.js';
import { column, type Sql } from './database.js';
import { Tries } from './receipts.js';

const Row = Tries.extend({
  id: column.id,
  messageId: column.optional(column.id),
  task: z.string(),
  /** In doubt or half sent: the room may have some of it. */
  isStarted: column.flag,
});
export type LaneEntry = z.infer<typeof Row>;

const SELECT = `SELECT id, message_id AS "messageId", task, started_at AS "startedAt", failures, cause,
  CASE WHEN in_doubt_since IS NULL AND progress IS NULL THEN 0 ELSE 1 END AS "isStarted"
  FROM deliveries WHERE account = ? AND dead_at IS NULL`;

/** Reads a lane in pages from either end, for the operator. The outbox reads only its head. */
export class LanePages {
  constructor(private readonly sql: Sql) {}

  /** The oldest first. */
  after(room: Room, id: bigint, count: number): Promise<LaneEntry[]> {
    return this.page(room, id, count, 'ASC');
  }

  /** The newest first. */
  before(room: Room, id: bigint, count: number): Promise<LaneEntry[]> {
    return this.page(room, id, count, 'DESC');
  }

  private page({ account, channel }: Room, id: bigint, count: number, order: 'ASC' | 'DESC') {
    const [past, back] = order === 'DESC' ? ['<', '>='] : ['>', '<='];
    if (this.sql.dialect === 'sqlite') {
      const statement = `${SELECT} AND channel = ? AND id ${past} ? ORDER BY id ${order} LIMIT ?`;
      return this.sql.all(Row, statement, account, channel, id, count);
    }
    // With `channel =`, PostgreSQL walks all deliveries in the order of their ids whenever one lane has most of them.
    const statement = `${SELECT} AND channel ${back} ? AND (channel, id) ${past} (?, ?)
      ORDER BY channel ${order}, id ${order} LIMIT ?`;
    return this.sql.all(Row, statement, account, channel, channel, id, count);
  }
}
