import { z } from 'zod';
import type { Room } from '../protocol/ids.js';
import { column, type Sql } from './database.js';

/** What became of each of a message's files in one room: uploaded, or else written as text. */
export const FilePlan = z.array(
  z.object({
    src: z.string(),
    isUploaded: z.boolean(),
    name: z.string().optional(),
    type: z.string().optional(),
    size: z.number().optional(),
    isGone: z.boolean().optional(),
  }),
);
export type FilePlan = z.infer<typeof FilePlan>;

const Row = z.object({
  platformId: z.string(),
  messageId: column.id,
  /**
   * Absent once an edit has made the part spare. Negative for a companion, which stands for the message but holds no
   * share of it that Roomspan edits: what the platform added to a send, or another Roomspan's copy.
   */
  position: column.optional(column.number),
  /** Absent if Roomspan did not post it. */
  voice: column.optional(z.string()),
  removed: column.flag,
  /** On a copy's first part. Absent where every file was written as a link. */
  files: column.optional(column.json(FilePlan)),
  pinned: column.flag,
  /** On a copy's first part: the revision that all of its parts are known to show. */
  revision: column.optional(column.number),
  /** On a copy's first part: it was posted so late that it shows when it was written. */
  isLate: column.flag,
  /** A thread in this room is attached to it. */
  hasThread: column.flag,
});
const RowInRoom = Row.extend({ account: z.string(), channel: z.string() });
export type Part = z.infer<typeof Row>;
type NewPart = Pick<Part, 'platformId' | 'messageId' | 'voice'>;

export const isCompanion = ({ position }: Part) => position !== undefined && position < 0;

const SELECT = `SELECT *, platform_id AS "platformId", message_id AS "messageId", is_late AS "isLate",
  has_thread AS "hasThread" FROM parts`;
/** With a plain `account = ?`, SQLite prefers the primary key, and reads every part that the room has. */
const OF_MESSAGE_IN_ROOM = "message_id = ? AND account || '' = ? AND channel = ?";
const IN_ORDER = 'position IS NULL, position < 0, abs(position)';

/** The id map: every platform message that is, or is a part of, an original or a copy. */
export class Parts {
  constructor(private readonly sql: Sql) {}

  async find({ account, channel }: Room, platformId: string): Promise<Part | undefined> {
    const statement = `${SELECT} WHERE account = ? AND channel = ? AND platform_id = ?`;
    return (await this.sql.all(Row, statement, account, channel, platformId))[0];
  }

  /** In order, then companions, then spare ones. */
  of(messageId: bigint, { account, channel }: Room): Promise<Part[]> {
    const statement = `${SELECT} WHERE ${OF_MESSAGE_IN_ROOM} ORDER BY ${IN_ORDER}`;
    return this.sql.all(Row, statement, messageId, account, channel);
  }

  /** Those that are still there: `count` up to an id, and all after it. */
  async around({ account, channel }: Room, id: string, count: number): Promise<Part[]> {
    const shown = `${SELECT} WHERE account = ? AND channel = ? AND removed = 0 AND platform_id`;
    const before = await this.sql.all(
      Row,
      `${shown} <= ? ORDER BY platform_id DESC LIMIT ?`,
      account,
      channel,
      id,
      count,
    );
    return [...before, ...(await this.sql.all(Row, `${shown} > ? ORDER BY platform_id`, account, channel, id))];
  }

  everywhere(messageId: bigint): Promise<(Part & Room)[]> {
    const statement = `${SELECT} WHERE message_id = ? ORDER BY account, channel, ${IN_ORDER}`;
    return this.sql.all(RowInRoom, statement, messageId);
  }

  /** A companion that turns out to be the part that Roomspan sent becomes that part. */
  async add(
    { account, channel }: Room,
    part: NewPart & { position: number; files?: FilePlan; isLate?: boolean },
  ): Promise<void> {
    const shown = [Number(part.isLate ?? false), part.position, part.voice ?? null];
    const values = [...shown, account, channel, part.platformId, part.messageId];
    const added = await this.sql.count(
      `INSERT INTO parts (is_late, position, voice, account, channel, platform_id, message_id, files)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING`,
      ...values,
      part.files ? JSON.stringify(part.files) : null,
    );
    if (added > 0 || part.position < 0) return;
    await this.sql.run(
      `UPDATE parts SET is_late = ?, position = ?, voice = ?
       WHERE account = ? AND channel = ? AND platform_id = ? AND message_id = ? AND position < 0`,
      ...values,
    );
  }

  async addCompanion(room: Room, part: NewPart): Promise<void> {
    const positions = (await this.of(part.messageId, room)).map(({ position }) => position ?? 0);
    await this.add(room, { ...part, position: Math.min(0, ...positions) - 1 });
  }

  async markRemoved({ account, channel }: Room, platformId: string): Promise<void> {
    const statement = 'UPDATE parts SET removed = 1 WHERE account = ? AND channel = ? AND platform_id = ?';
    await this.sql.run(statement, account, channel, platformId);
  }

  async setPinned({ account, channel }: Room, platformId: string, isPinned: boolean): Promise<void> {
    const statement = 'UPDATE parts SET pinned = ? WHERE account = ? AND channel = ? AND platform_id = ?';
    await this.sql.run(statement, Number(isPinned), account, channel, platformId);
  }

  async setRevision({ account, channel }: Room, platformId: string, revision: number): Promise<void> {
    const statement = 'UPDATE parts SET revision = ? WHERE account = ? AND channel = ? AND platform_id = ?';
    await this.sql.run(statement, revision, account, channel, platformId);
  }

  async markThreadRoot({ account, channel }: Room, platformId: string): Promise<void> {
    const statement =
      'UPDATE parts SET has_thread = 1 WHERE account = ? AND channel = ? AND platform_id = ? AND has_thread = 0';
    await this.sql.run(statement, account, channel, platformId);
  }

  /** Forgets the names and addresses of a deleted message's files. */
  async eraseFiles(messageId: bigint): Promise<void> {
    await this.sql.run('UPDATE parts SET files = NULL WHERE message_id = ? AND files IS NOT NULL', messageId);
  }

  /** From position 0 on, the companions that Roomspan posted go too. */
  async markSpareFrom(messageId: bigint, { account, channel }: Room, position: number): Promise<void> {
    const statement = `UPDATE parts SET position = NULL WHERE ${OF_MESSAGE_IN_ROOM} AND voice IS NOT NULL AND (position >= ? OR ? = 0)`;
    await this.sql.run(statement, messageId, account, channel, position, position);
  }
}
