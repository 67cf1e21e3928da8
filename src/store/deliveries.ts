import { z } from 'zod';
import type { Room } from '../protocol/ids.js';
import { column, type Sql } from './database.js';
import { Messages } from './messages.js';
import { type Ending, Receipts, Tries } from './receipts.js';

const Row = Tries.extend({
  id: column.id,
  account: z.string(),
  channel: z.string(),
  messageId: column.optional(column.id),
  /** JSON that only the relay reads: what to do, and how far it has come. */
  task: z.string(),
  progress: column.optional(z.string()),
  /** Set from just before a call to the platform until its outcome is known. */
  inDoubtSince: column.optional(column.number),
  /** JSON that only the relay reads: what that call sent. */
  sent: column.optional(z.string()),
});
export type Delivery = z.infer<typeof Row>;

const SELECT =
  'SELECT *, message_id AS "messageId", in_doubt_since AS "inDoubtSince", started_at AS "startedAt" FROM deliveries';
const SELECT_WITH_DEATH = SELECT.replace(' FROM', ', dead_at AS "deadAt" FROM');
const MaybeDead = Row.extend({ deadAt: column.optional(column.number) });
const Dead = Row.extend({ cause: z.string(), deadAt: column.number });
export type DeadDelivery = z.infer<typeof Dead>;

const Id = Row.pick({ id: true });
const Lane = z.object({ account: z.string(), channel: z.string() });

type Doubt = Pick<Delivery, 'inDoubtSince' | 'sent'>;
type NewDelivery = Pick<Delivery, 'id' | 'account' | 'channel' | 'messageId' | 'task'>;

/** With `channel =`, PostgreSQL walks all deliveries in the order of their ids whenever one lane has most of them. */
export const firstInLane = (account: string, channel: string, count = '1') =>
  `account = ${account} AND channel BETWEEN ${channel} AND ${channel} AND dead_at IS NULL ORDER BY channel, id LIMIT ${count}`;
/** With `IS NULL`, PostgreSQL reads the whole index of the lanes if it last saw the table empty. */
const WAITING_WITH_ID = 'id = ? AND coalesce(dead_at, -1) = -1';

const SET_TRIES = 'started_at = ?, failures = ?, cause = ?';
const valuesOf = ({ startedAt, failures, cause }: Tries) => [startedAt ?? null, failures, cause ?? null];
const SET_DOUBT = `UPDATE deliveries SET in_doubt_since = ?, sent = ?, ${SET_TRIES}`;
const doubtValuesOf = ({ inDoubtSince, sent }: Doubt) => [inDoubtSince ?? null, sent ?? null];

/** The outbox's rows. A finished delivery leaves a receipt; a dead letter stays, with its cause. */
export class Deliveries {
  constructor(
    private readonly sql: Sql,
    /** Called when the number of waiting deliveries may change. */
    private readonly resized: () => void,
  ) {}

  async add({ id, account, channel, messageId, task }: NewDelivery): Promise<void> {
    const statement = 'INSERT INTO deliveries (id, account, channel, message_id, task) VALUES (?, ?, ?, ?, ?)';
    await this.sql.run(statement, id, account, channel, messageId ?? null, task);
    this.resized();
  }

  async waiting(id: bigint): Promise<Delivery | undefined> {
    return (await this.sql.all(Row, `${SELECT} WHERE ${WAITING_WITH_ID}`, id))[0];
  }

  async isWaiting(id: bigint): Promise<boolean> {
    return (await this.sql.all(Id, `SELECT id FROM deliveries WHERE ${WAITING_WITH_ID}`, id)).length > 0;
  }

  async head({ account, channel }: Room): Promise<Delivery | undefined> {
    const statement = `${SELECT} WHERE ${firstInLane('?', '?')}`;
    return (await this.sql.all(Row, statement, account, channel, channel))[0];
  }

  /** Those that wait for the room, in order, from after an id. */
  inLane({ account, channel }: Room, after: bigint, count: number): Promise<Delivery[]> {
    const statement = `${SELECT} WHERE id > ? AND ${firstInLane('?', '?', '?')}`;
    return this.sql.all(Row, statement, after, account, channel, channel, count);
  }

  /** Whether it still has this doubt mark, also as a dead letter. */
  async hasMark(id: bigint, since: number): Promise<boolean> {
    const statement = 'SELECT id FROM deliveries WHERE id = ? AND in_doubt_since = ?';
    return (await this.sql.all(Id, statement, id, since)).length > 0;
  }

  /** Those that wait, and the dead letters. */
  of(messageId: bigint): Promise<z.infer<typeof MaybeDead>[]> {
    return this.sql.all(MaybeDead, `${SELECT_WITH_DEATH} WHERE message_id = ? ORDER BY id`, messageId);
  }

  /** The message of a delivery that waits, or of a dead letter. */
  async messageOf(id: bigint): Promise<bigint | undefined> {
    return (await this.sql.all(Row, `${SELECT} WHERE id = ?`, id))[0]?.messageId;
  }

  lanes(): Promise<Room[]> {
    return this.sql.all(Lane, 'SELECT account, channel FROM backlog WHERE is_dead = 0');
  }

  /** False if the delivery no longer waits. */
  async markDoubt(id: bigint, doubt: Doubt, tries: Tries): Promise<boolean> {
    const statement = `${SET_DOUBT} WHERE ${WAITING_WITH_ID}`;
    return (await this.sql.count(statement, ...doubtValuesOf(doubt), ...valuesOf(tries), id)) > 0;
  }

  async restoreDoubt(id: bigint, doubt: Doubt, tries: Tries): Promise<void> {
    await this.sql.run(`${SET_DOUBT} WHERE id = ?`, ...doubtValuesOf(doubt), ...valuesOf(tries), id);
  }

  async setTask(id: bigint, task: string): Promise<void> {
    await this.sql.run('UPDATE deliveries SET task = ? WHERE id = ?', task, id);
  }

  async advance(id: bigint, progress: string, tries: Tries): Promise<void> {
    const statement = `UPDATE deliveries SET progress = ?, in_doubt_since = NULL, sent = NULL, ${SET_TRIES} WHERE id = ?`;
    await this.sql.run(statement, progress, ...valuesOf(tries), id);
  }

  /** Removes it, and leaves a receipt with its message. */
  async finish(id: bigint, ending: Ending, tries: Tries): Promise<void> {
    await new Receipts(this.sql).add(id, ending, tries);
    await this.remove(id);
  }

  async remove(id: bigint): Promise<void> {
    await this.sql.run('DELETE FROM deliveries WHERE id = ?', id);
    this.resized();
  }

  /** Removes it as if it had never been asked for, with its message if that is nowhere else. */
  async withdraw({ id, messageId }: Pick<Delivery, 'id' | 'messageId'>): Promise<void> {
    await this.remove(id);
    if (messageId) await new Messages(this.sql).forgetIfNeverPosted(messageId);
  }

  /** Drops a lane with its dead letters. */
  async removeLane({ account, channel }: Room): Promise<void> {
    await this.sql.run('DELETE FROM deliveries WHERE account = ? AND channel = ?', account, channel);
    this.resized();
  }

  dead(after: bigint, count: number): Promise<DeadDelivery[]> {
    const statement = `${SELECT_WITH_DEATH} WHERE id > ? AND dead_at IS NOT NULL ORDER BY id LIMIT ?`;
    return this.sql.all(Dead, statement, after, count);
  }

  async deadLetter(id: bigint): Promise<DeadDelivery | undefined> {
    return (await this.sql.all(Dead, `${SELECT_WITH_DEATH} WHERE id = ? AND dead_at IS NOT NULL`, id))[0];
  }

  /** Gives how many went. */
  async forgetDeadBefore(time: number, count: number): Promise<number> {
    const oldest = await this.sql.all(Row, `${SELECT} WHERE dead_at < ? LIMIT ?`, time, count);
    for (const letter of oldest) await this.finish(letter.id, 'dropped', letter);
    return oldest.length;
  }

  /** A doubt stays if what was sent is known, so that the retry searches for it first. */
  async revive(id: bigint, newId: bigint, task: string): Promise<void> {
    const statement = `UPDATE deliveries SET id = ?, task = ?, dead_at = NULL, started_at = NULL,
      in_doubt_since = CASE WHEN sent IS NOT NULL THEN in_doubt_since END WHERE id = ?`;
    await this.sql.run(statement, newId, task, id);
    this.resized();
  }

  async bury(id: bigint, tries: Tries & { cause: string }): Promise<void> {
    await this.sql.run(
      `UPDATE deliveries SET dead_at = ?, ${SET_TRIES} WHERE id = ?`,
      Date.now(),
      ...valuesOf(tries),
      id,
    );
    this.resized();
  }
}
