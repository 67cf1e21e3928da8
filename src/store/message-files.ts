import { z } from 'zod';
import { column, type Sql } from './database.js';

const Key = z.object({ key: z.string() });
const Use = z.object({ held: column.number, dropped: column.number });
const Queued = z.object({
  id: column.id,
  messageId: column.optional(column.id),
  /** These are absent unless they may name a file. A task holds a text only where that is not its message's. */
  content: column.optional(z.string()),
  task: column.optional(z.string()),
  author: column.optional(z.string()),
});

/** Whether a message has the row of `files`, and a waiting delivery or a dead letter. */
export const IS_NEEDED = `EXISTS (
  SELECT 1 FROM message_files JOIN deliveries ON deliveries.message_id = message_files.message_id
  WHERE message_files.key = files.key AND dropped_by IS NULL)`;

/**
 * Which message has which files, by their keys in `files`, whether or not they have been fetched. A file that an edit
 * or a deletion drops keeps its row, with an id from that moment, so that no node caches it again.
 */
export class MessageFiles {
  constructor(private readonly sql: Sql) {}

  /** None unless the message is deleted. */
  async leftOfDeleted(messageId: bigint): Promise<string[]> {
    const statement = `SELECT key FROM message_files JOIN messages ON messages.id = message_id
      WHERE message_id = ? AND dropped_by IS NULL AND deleted = 1`;
    return (await this.sql.all(Key, statement, messageId)).map(({ key }) => key);
  }

  /** A file that was dropped later than the id `asOf` stays dropped. */
  async add(messageId: bigint, key: string, asOf: bigint): Promise<void> {
    const statement = `INSERT INTO message_files (message_id, key) VALUES (?, ?)
      ON CONFLICT (message_id, key) DO UPDATE SET dropped_by = NULL WHERE message_files.dropped_by < ?`;
    await this.sql.run(statement, messageId, key, asOf);
  }

  async drop(messageId: bigint, key: string, asOf: bigint): Promise<void> {
    const statement = `INSERT INTO message_files (message_id, key, dropped_by) VALUES (?, ?, ?)
      ON CONFLICT (message_id, key) DO UPDATE SET dropped_by = excluded.dropped_by`;
    await this.sql.run(statement, messageId, key, asOf);
  }

  /** Whether messages had the file, and none has it now. */
  async isDropped(key: string): Promise<boolean> {
    const some = (condition: string) =>
      `(SELECT count(*) FROM (SELECT 1 FROM message_files WHERE key = ? AND ${condition} LIMIT 1) AS one)`;
    const statement = `SELECT ${some('dropped_by IS NULL')} AS held, ${some('dropped_by IS NOT NULL')} AS dropped`;
    const [use] = await this.sql.all(Use, statement, key, key);
    return use?.held === 0 && use.dropped > 0;
  }

  /** The deliveries and dead letters after an id, each with its message unless that is deleted. */
  queuedAfter(id: bigint, count: number): Promise<z.infer<typeof Queued>[]> {
    const statement = `
      SELECT page.id, messages.id AS "messageId", CASE WHEN task LIKE '%<%=%' THEN task END AS task,
        CASE WHEN content LIKE '%<%=%' THEN content END AS content,
        CASE WHEN author LIKE '%"internal:%' THEN author END AS author
      FROM (SELECT id, message_id, task FROM deliveries WHERE id > ? ORDER BY id LIMIT ?) AS page
      LEFT JOIN messages ON messages.id = page.message_id AND deleted = 0 ORDER BY page.id`;
    return this.sql.all(Queued, statement, id, count);
  }
}
