import { z } from 'zod';
import { column, type Sql } from './database.js';

const optionalText = z.string().optional();

const Row = z.object({
  id: column.id,
  /** With `channel`, the room of the original. */
  account: z.string(),
  channel: z.string(),
  /** Written by a person there, or posted through the API: as the login itself, or for an `<author>`. */
  source: z.enum(['platform', 'api', 'api-author']),
  author: column.json(
    z.object({ id: z.string(), name: z.string(), avatar: optionalText, key: z.string(), platform: z.string() }),
  ),
  /** The parent's id in the room of the original. */
  quote: column.optional(column.json(z.object({ id: z.string(), authorName: optionalText, excerpt: optionalText }))),
  content: z.string(),
  /** By the clock of the original's platform. */
  revisedAt: column.number,
  deleted: column.flag,
});
export type StoredMessage = z.infer<typeof Row>;

/** One row for each message of a conversation, however many copies it has. */
export class Messages {
  constructor(private readonly sql: Sql) {}

  async get(id: bigint): Promise<StoredMessage | undefined> {
    const [found] = await this.sql.all(Row, 'SELECT *, revised_at AS "revisedAt" FROM messages WHERE id = ?', id);
    return found;
  }

  async add(message: Omit<StoredMessage, 'deleted'>): Promise<void> {
    await this.sql.run(
      'INSERT INTO messages (id, account, channel, source, author, quote, content, revised_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?)',
      message.id,
      message.account,
      message.channel,
      message.source,
      JSON.stringify(message.author),
      message.quote ? JSON.stringify(message.quote) : null,
      message.content,
      Math.trunc(message.revisedAt),
    );
  }

  /** False if the message has been deleted. */
  async revise(id: bigint, content: string, at: number): Promise<boolean> {
    const statement = 'UPDATE messages SET content = ?, revised_at = ? WHERE id = ? AND deleted = 0';
    return (await this.sql.run(statement, content, Math.trunc(at), id)) > 0;
  }

  /** Erases the text. The row stays, so that a repeated event is still known. False if it was deleted already. */
  async markDeleted(id: bigint): Promise<boolean> {
    const statement = "UPDATE messages SET deleted = 1, content = '', quote = NULL WHERE id = ? AND deleted = 0";
    return (await this.sql.run(statement, id)) > 0;
  }

  async forgetIfNeverPosted(id: bigint): Promise<void> {
    const statement = 'DELETE FROM messages WHERE id = ? AND NOT EXISTS (SELECT 1 FROM parts WHERE message_id = ?)';
    await this.sql.run(statement, id, id);
  }
}
