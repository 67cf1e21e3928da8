import { z } from 'zod';
import type { Room } from '../protocol/ids.js';
import { column, type Sql } from './database.js';

const Row = z.object({
  /** As it reads on every platform. */
  emoji: z.string(),
  /** The person, named as on every relay. */
  reactor: z.string(),
  /** The room reported it. Otherwise the login's reaction there stands for it. */
  heard: column.flag,
  /** The user and the emoji, as this room knows them. */
  userId: z.string(),
  emojiId: z.string(),
  revision: column.number,
  /** A removed reaction keeps its row, so that an older report of it is known for what it is. */
  active: column.flag,
});
export type Reaction = z.infer<typeof Row>;

/** Who reacts to a message with what, as each room knows it. */
export class Reactions {
  constructor(private readonly sql: Sql) {}

  /** Without `emoji`, those of every emoji. */
  on(messageId: bigint, { account, channel }: Room, emoji?: string): Promise<Reaction[]> {
    const statement =
      'SELECT *, user_id AS "userId", emoji_id AS "emojiId" FROM reactions WHERE message_id = ? AND account = ? AND channel = ?';
    const inOrder = 'ORDER BY emoji, reactor, heard';
    if (emoji === undefined) return this.sql.all(Row, `${statement} ${inOrder}`, messageId, account, channel);
    return this.sql.all(Row, `${statement} AND emoji = ? ${inOrder}`, messageId, account, channel, emoji);
  }

  async set(messageId: bigint, { account, channel }: Room, reaction: Reaction): Promise<void> {
    await this.sql.run(
      `INSERT INTO reactions (message_id, account, channel, emoji, reactor, heard, user_id, emoji_id, revision, active)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
       ON CONFLICT (message_id, account, channel, emoji, reactor, heard)
       DO UPDATE SET revision = excluded.revision, active = excluded.active`,
      messageId,
      account,
      channel,
      reaction.emoji,
      reaction.reactor,
      Number(reaction.heard),
      reaction.userId,
      reaction.emojiId,
      reaction.revision,
      Number(reaction.active),
    );
  }
}
