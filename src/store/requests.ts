import { z } from 'zod';
import { column, type Sql } from './database.js';

const Row = z.object({ deliveryId: column.id, isAsync: column.flag, outcome: column.optional(z.string()) });

/** The deliveries of API requests that carried an idempotency key, and how they ended. */
export class Requests {
  constructor(private readonly sql: Sql) {}

  withKey(key: string): Promise<z.infer<typeof Row>[]> {
    const statement =
      'SELECT delivery_id AS "deliveryId", is_async AS "isAsync", outcome FROM requests WHERE key = ? ORDER BY delivery_id';
    return this.sql.all(Row, statement, key);
  }

  async add(key: string, deliveryId: bigint, isAsync: boolean): Promise<void> {
    const statement = 'INSERT INTO requests (delivery_id, key, is_async) VALUES (?, ?, ?)';
    await this.sql.run(statement, deliveryId, key, Number(isAsync));
  }

  async settle(deliveryId: bigint, outcome: string): Promise<void> {
    const statement = 'UPDATE requests SET outcome = ?, settled_at = ? WHERE delivery_id = ?';
    await this.sql.run(statement, outcome, Date.now(), deliveryId);
  }

  async forget(deliveryId: bigint): Promise<void> {
    await this.sql.run('DELETE FROM requests WHERE delivery_id = ?', deliveryId);
  }

  async forgetSettledBefore(time: number): Promise<void> {
    await this.sql.run('DELETE FROM requests WHERE settled_at < ?', time);
  }
}
