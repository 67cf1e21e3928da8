import { z } from 'zod';
import { column, type Sql } from './database.js';

/** `owner` names the API token that made it. */
const Row = z.object({ url: z.string(), token: column.optional(z.string()), owner: z.string() });
export type StoredWebhook = z.infer<typeof Row>;

/** The event webhooks that were made through the API. */
export class StoredWebhooks {
  constructor(private readonly sql: Sql) {}

  all(): Promise<StoredWebhook[]> {
    return this.sql.all(Row, 'SELECT url, token, owner FROM webhooks');
  }

  async set({ url, token, owner }: StoredWebhook): Promise<void> {
    const statement =
      'INSERT INTO webhooks (url, token, owner) VALUES (?, ?, ?) ON CONFLICT (url) DO UPDATE SET token = excluded.token, owner = excluded.owner';
    await this.sql.run(statement, url, token ?? null, owner);
  }

  async remove(url: string): Promise<void> {
    await this.sql.run('DELETE FROM webhooks WHERE url = ?', url);
  }
}
