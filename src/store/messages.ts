import { z } from 'zod';
import { StoredAuthor } from '../protocol/author.js';
import { column, type Sql } from './database.js';

const optionalText = z.string().optional();

const Thread = z.object({
  /** The message that the thread hangs from. */
  root: z.string().regex(/^\d+$/),
  /** The title that a platform gave it, before any rules. Empty if it is named by the first words of its root. */
  name: z.string(),
  /** The room in which that title was written. */
  namedIn: z.object({ account: z.string(), channel: z.string() }).optional(),
  /** The channel that the original's thread is in. */
  hub: z.string(),
});
export type Thread = z.infer<typeof Thread>;

/** Starts the message that stands in for a thread's root. Without a name, it is only the word. */
export const ROOT_LABEL = 'Thread: ';
const STAND_IN_ROOT = /^Thread(: <b>[^<]*<\/b>)?$/;
export const isStandInRoot = ({ content }: StoredMessage) => STAND_IN_ROOT.test(content);

const Row = z.object({
  id: column.id,
  /** With `channel`, the room of the original. */
  account: z.string(),
  channel: z.string(),
  /** Written by a person there, or posted through the API: as the login itself, or for an `<author>`. */
  source: z.enum(['platform', 'api', 'api-author']),
  author: column.json(StoredAuthor),
  /** The parent's id in the room of the original. */
  quote: column.optional(
    column.json(z.object({ id: z.string(), authorId: optionalText, authorName: optionalText, excerpt: optionalText })),
  ),
  content: z.string(),
  /** When its author wrote it. Absent for messages from before format 6. */
  writtenAt: column.optional(column.number),
  /** By the clock of the original's platform. */
  revisedAt: column.number,
  deleted: column.flag,
  /** Its name among Roomspans, if it began on another one. */
  origin: column.optional(z.string()),
  /** How often its content has changed. */
  revision: column.number,
  thread: column.optional(column.json(Thread)),
  pinned: column.flag,
  /** When that last changed. The latest change wins everywhere. */
  pinnedAt: column.number,
});
export type StoredMessage = z.infer<typeof Row>;
type NewMessage = Pick<StoredMessage, 'id' | 'account' | 'channel' | 'source' | 'author' | 'content'> &
  Partial<Pick<StoredMessage, 'quote' | 'writtenAt' | 'revisedAt' | 'origin' | 'revision' | 'thread'>>;

const SELECT = 'SELECT *, written_at AS "writtenAt", revised_at AS "revisedAt", pinned_at AS "pinnedAt" FROM messages';
const Id = Row.pick({ id: true });
const IS_DONE = 'NOT EXISTS (SELECT 1 FROM deliveries WHERE message_id = messages.id)';

/** No outage is as long as this, so an older time comes from a wrong clock, or stands for none. */
const OLDEST_BELIEVED_MS = 365 * 24 * 3_600_000;

function writtenAtOf({ writtenAt = 0 }: NewMessage): number {
  const now = Date.now();
  return writtenAt > now - OLDEST_BELIEVED_MS && writtenAt < now ? Math.trunc(writtenAt) : now;
}

/** One row for each message of a conversation, however many copies it has. */
export class Messages {
  constructor(private readonly sql: Sql) {}

  async get(id: bigint): Promise<StoredMessage | undefined> {
    return (await this.sql.all(Row, `${SELECT} WHERE id = ?`, id))[0];
  }

  /** Whether it has been neither edited nor deleted since it was read. */
  async isUnchanged({ id, revision, deleted }: StoredMessage): Promise<boolean> {
    const statement = 'SELECT id FROM messages WHERE id = ? AND revision = ? AND deleted = ?';
    return (await this.sql.all(Id, statement, id, revision, Number(deleted))).length > 0;
  }

  async withOrigin(origin: string): Promise<StoredMessage | undefined> {
    return (await this.sql.all(Row, `${SELECT} WHERE origin = ?`, origin))[0];
  }

  /** The newest first. */
  upTo(id: bigint, count: number): Promise<StoredMessage[]> {
    return this.sql.all(Row, `${SELECT} WHERE id <= ? ORDER BY id DESC LIMIT ?`, id, count);
  }

  /** One that is not bridged is kept only as long as events are. */
  async add(message: NewMessage, isBridged = true): Promise<void> {
    await this.sql.run(
      'INSERT INTO messages (id, account, channel, source, author, quote, content, revised_at, origin, revision, thread, unbridged_since, written_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
      message.id,
      message.account,
      message.channel,
      message.source,
      JSON.stringify(message.author),
      message.quote ? JSON.stringify(message.quote) : null,
      message.content,
      Math.trunc(message.revisedAt ?? 0),
      message.origin ?? null,
      message.revision ?? 0,
      message.thread ? JSON.stringify(message.thread) : null,
      isBridged ? null : Date.now(),
      writtenAtOf(message),
    );
  }

  async markBridged(id: bigint): Promise<void> {
    await this.sql.run('UPDATE messages SET unbridged_since = NULL WHERE id = ? AND unbridged_since IS NOT NULL', id);
  }

  /** False if the message has been deleted, or has a later revision. */
  async revise(id: bigint, content: string, revision: number, at: number): Promise<boolean> {
    const statement =
      'UPDATE messages SET content = ?, revision = ?, revised_at = ? WHERE id = ? AND deleted = 0 AND revision <= ?';
    return (await this.sql.count(statement, content, revision, Math.trunc(at), id, revision)) > 0;
  }

  async setPinned(id: bigint, isPinned: boolean, at: number): Promise<void> {
    await this.sql.run('UPDATE messages SET pinned = ?, pinned_at = ? WHERE id = ?', Number(isPinned), at, id);
  }

  /** Erases the text. The row stays, so that a repeated event is still known. False if it was deleted already. */
  async markDeleted(id: bigint): Promise<boolean> {
    const statement = "UPDATE messages SET deleted = 1, content = '', quote = NULL WHERE id = ? AND deleted = 0";
    return (await this.sql.count(statement, id)) > 0;
  }

  async forgetIfNeverPosted(id: bigint): Promise<void> {
    const unreferenced = (table: string) => `NOT EXISTS (SELECT 1 FROM ${table} WHERE message_id = messages.id)`;
    const statement = `DELETE FROM messages WHERE id = ? AND ${unreferenced('parts')} AND ${unreferenced('entrances')}`;
    if ((await this.sql.count(statement, id)) > 0) await this.forget(id);
  }

  /** Forgets up to `count` messages of rooms that are not bridged, and gives how many. */
  async forgetUnbridgedBefore(time: number, count: number): Promise<number> {
    const statement = `SELECT id FROM messages WHERE unbridged_since < ? AND ${IS_DONE} ORDER BY unbridged_since LIMIT ?`;
    const oldest = await this.sql.all(Id, statement, time, count);
    for (const { id } of oldest) await this.forget(id);
    return oldest.length;
  }

  /** Looks at `count` messages, and gives the id of the last. One that a delivery needs stays. */
  async forgetBetween(after: bigint, before: bigint, count: number): Promise<bigint | undefined> {
    const statement = `SELECT id, ${IS_DONE} AS "isDone" FROM messages WHERE id > ? AND id < ? ORDER BY id LIMIT ?`;
    const oldest = await this.sql.all(Id.extend({ isDone: column.flag }), statement, after, before, count);
    for (const { id, isDone } of oldest) if (isDone) await this.forget(id);
    return oldest.at(-1)?.id;
  }

  private async forget(id: bigint): Promise<void> {
    for (const table of ['parts', 'reactions', 'entrances', 'receipts', 'message_files'])
      await this.sql.run(`DELETE FROM ${table} WHERE message_id = ?`, id);
    await this.sql.run('DELETE FROM messages WHERE id = ?', id);
  }
}
