import { z } from 'zod';
import type { Sql } from './database.js';

const Row = z.object({ name: z.string(), channel: z.string() });

/** What the config's room names, such as Matrix aliases, last resolved to. */
export class RoomNames {
  constructor(private readonly sql: Sql) {}

  of(account: string): Promise<z.infer<typeof Row>[]> {
    return this.sql.all(Row, 'SELECT name, channel FROM room_names WHERE account = ?', account);
  }

  /** Also moves what was accepted under the name, while its channel was unknown, into the channel's lane. */
  async resolve(account: string, name: string, channel: string): Promise<void> {
    await this.sql.run(
      'INSERT INTO room_names (account, name, channel) VALUES (?, ?, ?) ON CONFLICT (account, name) DO UPDATE SET channel = excluded.channel',
      account,
      name,
      channel,
    );
    const lane = 'FROM deliveries WHERE account = ? AND channel = ?';
    await this.sql.run(
      `UPDATE messages SET channel = ? WHERE account = ? AND channel = ? AND id IN (SELECT message_id ${lane})`,
      channel,
      account,
      name,
      account,
      name,
    );
    await this.sql.run('UPDATE deliveries SET channel = ? WHERE account = ? AND channel = ?', channel, account, name);
  }
}
