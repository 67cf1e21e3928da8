import { z } from 'zod';
import { column, type Sql } from './database.js';

const Row = z.object({ deliveryId: column.id, isAsync: column.flag, outcome: column.optional(z.string()) });
const SELECT = 'SELECT delivery_id AS "deliveryId", is_async AS "isAsync", outcome FROM requests';

/** The deliveries of API requests that carried an idempotency key, and how they ended. */
export class Requests {
  constructor(private readonly sql: Sql) {}

  withKey(key: string): Promise<z.infer<typeof Row>[]> {
    return this.sql.all(Row, `${SELECT} WHERE key = ? ORDER BY delivery_id`, key);
  }

  async add(key: string, deliveryId: bigint, isAsync: boolean): Promise<void> {
    const statement =
      'INSERT INTO requests (delivery_id, key, is_async, message_id) VALUES (?, ?, ?, (SELECT message_id FROM deliveries WHERE id = ?))';
    await this.sql.run(statement, deliveryId, key, Number(isAsync), deliveryId);
  }

  async settle(deliveryId: bigint, outcome: string): Promise<void> {
    const statement = 'UPDATE requests SET outcome = ?, settled_at = ? WHERE delivery_id = ?';
    await this.sql.run(statement, outcome, Date.now(), deliveryId);
  }

  async forget(deliveryId: bigint): Promise<void> {
    await this.sql.run('DELETE FROM requests WHERE delivery_id = ?', deliveryId);
  }

  async changeOutcomes(messageId: bigint, change: (outcome: string) => string): Promise<void> {
    for (const { deliveryId, outcome } of await this.sql.all(Row, `${SELECT} WHERE message_id = ?`, messageId)) {
      if (outcome)
        await this.sql.run('UPDATE requests SET outcome = ? WHERE delivery_id = ?', change(outcome), deliveryId);
    }
  }

  /** Gives how many went. */
  forgetSettledBefore(time: number, count: number): Promise<number> {
    const oldest = 'SELECT delivery_id FROM requests WHERE settled_at < ? LIMIT ?';
    return this.sql.count(`DELETE FROM requests WHERE delivery_id IN (${oldest})`, time, count);
  }
}
