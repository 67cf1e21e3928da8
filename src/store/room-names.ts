import { z } from 'zod';
import type { Sql } from './database.js';

const Row = z.object({ name: z.string(), channel: z.string() });
export type RoomName = z.infer<typeof Row>;

/** What the config's room names, such as Matrix aliases, last resolved to. */
export class RoomNames {
  constructor(private readonly sql: Sql) {}

  of(account: string): Promise<RoomName[]> {
    return this.sql.all(Row, 'SELECT name, channel FROM room_names WHERE account = ?', account);
  }

  all(): Promise<(RoomName & { account: string })[]> {
    return this.sql.all(Row.extend({ account: z.string() }), 'SELECT account, name, channel FROM room_names');
  }

  /** Also moves what waits in the lane that the name led to before, into the channel's. */
  async resolve(account: string, name: string, channel: string, before: string): Promise<void> {
    await this.sql.run(
      'INSERT INTO room_names (account, name, channel) VALUES (?, ?, ?) ON CONFLICT (account, name) DO UPDATE SET channel = excluded.channel',
      account,
      name,
      channel,
    );
    if (before === channel) return;
    const lane = 'FROM deliveries WHERE account = ? AND channel = ?';
    await this.sql.run(
      `UPDATE messages SET channel = ? WHERE account = ? AND channel = ? AND id IN (SELECT message_id ${lane})
       AND NOT EXISTS (SELECT 1 FROM parts WHERE message_id = messages.id)`,
      channel,
      account,
      before,
      account,
      before,
    );
    await this.sql.run('UPDATE deliveries SET channel = ? WHERE account = ? AND channel = ?', channel, account, before);
  }
}
