import { z } from 'zod';
import type { Sql } from './database.js';

const Row = z.object({ id: z.string(), name: z.string() });
type Person = z.infer<typeof Row>;

/** The people whose messages have been copied, by each id under which other rooms know them. */
export class People {
  constructor(private readonly sql: Sql) {}

  /** `account` is the one on whose platform the person is at home. */
  async find(account: string, alias: string): Promise<Person | undefined> {
    const statement = 'SELECT user_id AS id, name FROM people WHERE account = ? AND alias = ?';
    return (await this.sql.all(Row, statement, account, alias))[0];
  }

  async note(account: string, alias: string, { id, name }: Person): Promise<void> {
    await this.sql.run(
      `INSERT INTO people (account, alias, user_id, name) VALUES (?, ?, ?, ?)
       ON CONFLICT (account, alias) DO UPDATE SET name = excluded.name WHERE people.name <> excluded.name`,
      account,
      alias,
      id,
      name,
    );
  }
}
