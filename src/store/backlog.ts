import { z } from 'zod';
import { timeOfSnowflake } from '../protocol/ids.js';
import { column, type Sql } from './database.js';
import { firstInLane } from './deliveries.js';

const Row = z.object({
  account: z.string(),
  channel: z.string(),
  waiting: column.number,
  dead: column.number,
  oldestAt: column.optional(column.id.transform(timeOfSnowflake)),
});
export type LaneSize = z.infer<typeof Row>;

/** Triggers keep these counts, so reading them takes no longer for a long lane than for a short one. */
export class Backlog {
  constructor(private readonly sql: Sql) {}

  /** The rooms that have waiting deliveries or dead letters. */
  lanes(): Promise<LaneSize[]> {
    return this.sql.all(
      Row,
      `SELECT account, channel, sum(size * (1 - is_dead)) AS waiting, sum(size * is_dead) AS dead, (
         SELECT id FROM deliveries WHERE ${firstInLane('backlog.account', 'backlog.channel')}
       ) AS "oldestAt" FROM backlog GROUP BY account, channel ORDER BY account, channel`,
    );
  }
}
