import { z } from 'zod';
import { column, type Sql } from './database.js';

const Row = z.object({
  sn: column.number,
  account: z.string(),
  at: column.number,
  isLogin: column.flag,
  /** A JSON object. Its number, and its login unless it is a login event, are added when it is sent. */
  body: z.string(),
});
export type StoredEvent = z.infer<typeof Row>;

export interface EventTags {
  /** Unique for the account. */
  key?: string;
  /** The message whose text the event quotes. */
  quotedId?: bigint;
}

const Numbered = z.object({ sn: column.number });
const Sized = Numbered.extend({ size: column.number });
const SELECT = 'SELECT sn, account, at, is_login AS "isLogin", body FROM events';
const NEWEST = {
  sqlite: "SELECT seq AS sn FROM sqlite_sequence WHERE name = 'events'",
  postgres: 'SELECT last_event AS sn FROM ledger',
};
const PAGE = { rows: 200, characters: 512 * 1024 };

/** The event stream. Its numbers keep rising, also once every row has expired. */
export class Events {
  constructor(private readonly sql: Sql) {}

  async has(account: string, key: string): Promise<boolean> {
    const found = await this.sql.all(Numbered, 'SELECT sn FROM events WHERE account = ? AND key = ?', account, key);
    return found.length > 0;
  }

  /** Its number is then the `newest`. */
  async add({ account, at, isLogin, body }: Omit<StoredEvent, 'sn'>, { key, quotedId }: EventTags): Promise<void> {
    const statement =
      'INSERT INTO events (account, key, at, is_login, size, body, quoted_id) VALUES (?, ?, ?, ?, ?, ?, ?)';
    await this.sql.run(statement, account, key ?? null, at, Number(isLogin), body.length, body, quotedId ?? null);
  }

  async get(sn: number): Promise<StoredEvent | undefined> {
    return (await this.sql.all(Row, `${SELECT} WHERE sn = ?`, sn))[0];
  }

  async newest(): Promise<number> {
    return (await this.sql.all(Numbered, NEWEST[this.sql.dialect]))[0]?.sn ?? 0;
  }

  /** The next events, at least one if there is any, and otherwise no more than is cheap to hold. */
  async after(sn: number): Promise<StoredEvent[]> {
    const sizes = await this.sql.all(
      Sized,
      'SELECT sn, size FROM events WHERE sn > ? ORDER BY sn LIMIT ?',
      sn,
      PAGE.rows,
    );
    let [last, characters] = [sn, 0];
    for (const next of sizes) {
      if (characters > PAGE.characters) break;
      [last, characters] = [next.sn, characters + next.size];
    }
    return this.sql.all(Row, `${SELECT} WHERE sn > ? AND sn <= ? ORDER BY sn`, sn, last);
  }

  async changeWithKey(account: string, keyStart: string, change: (body: string) => string): Promise<void> {
    const statement = `${SELECT} WHERE account = ? AND key >= ? AND key < ?`;
    await this.change(await this.sql.all(Row, statement, account, keyStart, `${keyStart}\x7f`), change);
  }

  async changeQuoting(messageId: bigint, change: (body: string) => string): Promise<void> {
    await this.change(await this.sql.all(Row, `${SELECT} WHERE quoted_id = ?`, messageId), change);
  }

  private async change(events: StoredEvent[], change: (body: string) => string): Promise<void> {
    for (const { sn, body } of events) {
      const changed = change(body);
      if (changed !== body)
        await this.sql.run('UPDATE events SET body = ?, size = ? WHERE sn = ?', changed, changed.length, sn);
    }
  }

  /** Looks at the oldest `count` events, and gives how many of them went. */
  forgetBefore(time: number, count: number): Promise<number> {
    const statement = 'DELETE FROM events WHERE sn IN (SELECT sn FROM events ORDER BY sn LIMIT ?) AND at < ?';
    return this.sql.count(statement, count, time);
  }
}
