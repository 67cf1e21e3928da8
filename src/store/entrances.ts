import { z } from 'zod';
import type { Room } from '../protocol/ids.js';
import { column, type Sql } from './database.js';

/** `posted`: another Roomspan had it posted there. Otherwise it was read there. */
const Row = z.object({ account: z.string(), channel: z.string(), posted: column.flag });

/** The rooms, beside that of its original, through which a federated message came in. */
export class Entrances {
  constructor(private readonly sql: Sql) {}

  of(messageId: bigint): Promise<z.infer<typeof Row>[]> {
    return this.sql.all(Row, 'SELECT account, channel, posted FROM entrances WHERE message_id = ?', messageId);
  }

  /** False if it was known. */
  async add(messageId: bigint, { account, channel }: Room, posted: boolean): Promise<boolean> {
    const statement =
      'INSERT INTO entrances (message_id, account, channel, posted) VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING';
    return (await this.sql.count(statement, messageId, account, channel, Number(posted))) > 0;
  }
}
