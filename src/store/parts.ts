import { z } from 'zod';
import type { Room } from '../protocol/ids.js';
import { column, type Sql } from './database.js';

const Row = z.object({
  platformId: z.string(),
  messageId: column.id,
  /** Absent once an edit has made the part spare. */
  position: column.optional(column.number),
  /** Absent if Roomspan did not post it. */
  voice: column.optional(z.string()),
  removed: column.flag,
});
export type Part = z.infer<typeof Row>;

const SELECT = 'SELECT platform_id AS "platformId", message_id AS "messageId", position, voice, removed FROM parts';

/** The id map: every platform message that is, or is a part of, an original or a copy. */
export class Parts {
  constructor(private readonly sql: Sql) {}

  async find({ account, channel }: Room, platformId: string): Promise<Part | undefined> {
    const statement = `${SELECT} WHERE account = ? AND channel = ? AND platform_id = ?`;
    return (await this.sql.all(Row, statement, account, channel, platformId))[0];
  }

  /** In order, spare ones last. */
  of(messageId: bigint, { account, channel }: Room): Promise<Part[]> {
    const statement = `${SELECT} WHERE message_id = ? AND account = ? AND channel = ? ORDER BY position NULLS LAST`;
    return this.sql.all(Row, statement, messageId, account, channel);
  }

  async add({ account, channel }: Room, part: Omit<Part, 'removed'>): Promise<void> {
    await this.sql.run(
      'INSERT INTO parts (account, channel, platform_id, message_id, position, voice) VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING',
      account,
      channel,
      part.platformId,
      part.messageId,
      part.position ?? null,
      part.voice ?? null,
    );
  }

  async markRemoved({ account, channel }: Room, platformId: string): Promise<void> {
    const statement = 'UPDATE parts SET removed = 1 WHERE account = ? AND channel = ? AND platform_id = ?';
    await this.sql.run(statement, account, channel, platformId);
  }

  async markSpareFrom(messageId: bigint, { account, channel }: Room, position: number): Promise<void> {
    const statement =
      'UPDATE parts SET position = NULL WHERE message_id = ? AND account = ? AND channel = ? AND position >= ?';
    await this.sql.run(statement, messageId, account, channel, position);
  }
}
