import { z } from 'zod';
import type { Room } from '../protocol/ids.js';
import { column, type Sql } from './database.js';

const Row = z.object({
  id: column.id,
  account: z.string(),
  channel: z.string(),
  messageId: column.optional(column.id),
  /** JSON that only the relay reads: what to do, and how far it has come. */
  task: z.string(),
  progress: column.optional(z.string()),
  /** Set from just before a call to the platform until its outcome is known. */
  inDoubtSince: column.optional(column.number),
});
export type Delivery = z.infer<typeof Row>;

const SELECT =
  'SELECT id, account, channel, message_id AS "messageId", task, progress, in_doubt_since AS "inDoubtSince" FROM deliveries';
const Dead = Row.omit({ inDoubtSince: true }).extend({ cause: z.string(), deadAt: column.number });
export type DeadDelivery = z.infer<typeof Dead>;

const Lane = z.object({ account: z.string(), channel: z.string() });

/** The outbox's rows. A finished delivery is deleted; a dead letter stays, with its cause. */
export class Deliveries {
  constructor(private readonly sql: Sql) {}

  async add({ id, account, channel, messageId, task }: Omit<Delivery, 'progress' | 'inDoubtSince'>): Promise<void> {
    const statement = 'INSERT INTO deliveries (id, account, channel, message_id, task) VALUES (?, ?, ?, ?, ?)';
    await this.sql.run(statement, id, account, channel, messageId ?? null, task);
  }

  async waiting(id: bigint): Promise<Delivery | undefined> {
    return (await this.sql.all(Row, `${SELECT} WHERE id = ? AND dead_at IS NULL`, id))[0];
  }

  async head({ account, channel }: Room): Promise<Delivery | undefined> {
    const statement = `${SELECT} WHERE account = ? AND channel = ? AND dead_at IS NULL ORDER BY id LIMIT 1`;
    return (await this.sql.all(Row, statement, account, channel))[0];
  }

  /** Those that wait, and the dead letters. */
  of(messageId: bigint): Promise<(Delivery & { isDead: boolean })[]> {
    const statement = SELECT.replace(' FROM', ', dead_at IS NOT NULL AS "isDead" FROM');
    return this.sql.all(Row.extend({ isDead: column.flag }), `${statement} WHERE message_id = ?`, messageId);
  }

  async oldestMessage(): Promise<bigint | undefined> {
    const statement =
      'SELECT message_id AS id FROM deliveries WHERE message_id IS NOT NULL ORDER BY message_id LIMIT 1';
    return (await this.sql.all(Row.pick({ id: true }), statement))[0]?.id;
  }

  lanes(): Promise<Room[]> {
    return this.sql.all(Lane, 'SELECT DISTINCT account, channel FROM deliveries WHERE dead_at IS NULL');
  }

  /** False if the delivery is gone. */
  async setDoubt(id: bigint, since: number | undefined): Promise<boolean> {
    return (await this.sql.run('UPDATE deliveries SET in_doubt_since = ? WHERE id = ?', since ?? null, id)) > 0;
  }

  async advance(id: bigint, progress: string): Promise<void> {
    await this.sql.run('UPDATE deliveries SET progress = ?, in_doubt_since = NULL WHERE id = ?', progress, id);
  }

  async remove(id: bigint): Promise<void> {
    await this.sql.run('DELETE FROM deliveries WHERE id = ?', id);
  }

  /** Drops a lane with its dead letters. */
  async removeLane({ account, channel }: Room): Promise<void> {
    await this.sql.run('DELETE FROM deliveries WHERE account = ? AND channel = ?', account, channel);
  }

  dead(after: bigint, count: number): Promise<DeadDelivery[]> {
    const statement =
      'SELECT *, message_id AS "messageId", dead_at AS "deadAt" FROM deliveries WHERE id > ? AND dead_at IS NOT NULL ORDER BY id LIMIT ?';
    return this.sql.all(Dead, statement, after, count);
  }

  /** Gives how many went. */
  forgetDeadBefore(time: number, count: number): Promise<number> {
    const oldest = 'SELECT id FROM deliveries WHERE dead_at < ? LIMIT ?';
    return this.sql.run(`DELETE FROM deliveries WHERE id IN (${oldest})`, time, count);
  }

  async revive(id: bigint, newId: bigint, task: string): Promise<void> {
    const statement =
      'UPDATE deliveries SET id = ?, task = ?, dead_at = NULL, cause = NULL, in_doubt_since = NULL WHERE id = ?';
    await this.sql.run(statement, newId, task, id);
  }

  async bury(id: bigint, cause: string): Promise<void> {
    await this.sql.run('UPDATE deliveries SET dead_at = ?, cause = ? WHERE id = ?', Date.now(), cause, id);
  }
}
