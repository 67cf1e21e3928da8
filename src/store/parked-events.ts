import { z } from 'zod';
import type { Room } from '../protocol/ids.js';
import { column, type Sql } from './database.js';

const Row = z.object({
  id: column.id,
  /** JSON that only the intake reads. */
  event: z.string(),
});
export type ParkedRow = z.infer<typeof Row>;

interface NewRow extends ParkedRow {
  type: string;
  /** The platform's id of the message whose text the event holds. */
  platformId: string | undefined;
}

const Id = Row.pick({ id: true });
const Count = z.object({ count: column.number });
const RoomRow = z.object({ account: z.string(), channel: z.string() });

const IN_ROOM = 'FROM parked_events WHERE account = ? AND channel = ?';

/** Incoming events that have been acknowledged, and wait for their turn. Ids give each room's order. */
export class ParkedEvents {
  constructor(private readonly sql: Sql) {}

  async add({ account, channel }: Room, { id, type, platformId, event }: NewRow): Promise<void> {
    const statement =
      'INSERT INTO parked_events (id, account, channel, type, platform_id, event) VALUES (?, ?, ?, ?, ?, ?)';
    await this.sql.run(statement, id, account, channel, type, platformId ?? null, event);
  }

  async firstId({ account, channel }: Room): Promise<bigint | undefined> {
    return (await this.sql.all(Id, `SELECT id ${IN_ROOM} ORDER BY id LIMIT 1`, account, channel))[0]?.id;
  }

  oldest({ account, channel }: Room, count: number): Promise<ParkedRow[]> {
    return this.sql.all(Row, `SELECT id, event ${IN_ROOM} ORDER BY id LIMIT ?`, account, channel, count);
  }

  async count({ account, channel }: Room): Promise<number> {
    return (await this.sql.all(Count, `SELECT count(*) AS count ${IN_ROOM}`, account, channel))[0]?.count ?? 0;
  }

  /** The creation and the edits of one message. */
  withTextOf({ account, channel }: Room, platformId: string): Promise<ParkedRow[]> {
    const statement = `SELECT id, event ${IN_ROOM} AND platform_id = ? ORDER BY id`;
    return this.sql.all(Row, statement, account, channel, platformId);
  }

  async hasMessage({ account, channel }: Room, platformId: string): Promise<boolean> {
    const statement = `SELECT id ${IN_ROOM} AND platform_id = ? AND type = 'message-created'`;
    return (await this.sql.all(Id, statement, account, channel, platformId)).length > 0;
  }

  rooms(): Promise<Room[]> {
    return this.sql.all(RoomRow, 'SELECT DISTINCT account, channel FROM parked_events');
  }

  async replace({ id, event }: ParkedRow): Promise<void> {
    await this.sql.run('UPDATE parked_events SET event = ? WHERE id = ?', event, id);
  }

  /** Gives how many went. */
  removeBefore({ account, channel }: Room, id: bigint): Promise<number> {
    return this.sql.count(`DELETE ${IN_ROOM} AND id < ?`, account, channel, id);
  }

  async remove(id: bigint): Promise<void> {
    await this.sql.run('DELETE FROM parked_events WHERE id = ?', id);
  }
}
