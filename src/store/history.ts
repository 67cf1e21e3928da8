import { z } from 'zod';
import type { History, HistoryEntry } from '../adapter/contract.js';
import { parseSnowflake } from '../protocol/ids.js';
import { column, type Sql } from './database.js';

const id = column.id.transform(String);
const Entry = z.object({ id, data: z.string() });
const Id = z.object({ id });
const IN_ROOM = 'account = ? AND channel = ?';
const SELECT = `SELECT id, data FROM history WHERE ${IN_ROOM} AND data IS NOT NULL`;
const PAST_ALL_IDS = 2n ** 63n - 1n;

/** Text that is no id matches no row. */
const toId = (text: string) => parseSnowflake(text) ?? null;

export class StoredHistory implements History {
  constructor(
    private readonly sql: Sql,
    private readonly account: string,
  ) {}

  async get(channel: string, entryId: string): Promise<HistoryEntry | undefined> {
    return (await this.sql.all(Entry, `${SELECT} AND id = ?`, this.account, channel, toId(entryId)))[0];
  }

  async idOf(channel: string, key: string): Promise<string | undefined> {
    const statement = `SELECT id FROM history WHERE ${IN_ROOM} AND key = ?`;
    return (await this.sql.all(Id, statement, this.account, channel, key))[0]?.id;
  }

  page(channel: string, direction: 'before' | 'after', anchor: string | undefined, count: number) {
    const from = anchor === undefined ? PAST_ALL_IDS : toId(anchor);
    const [past, back, order] = direction === 'before' ? ['<', '>=', 'DESC'] : ['>', '<=', 'ASC'];
    if (this.sql.dialect === 'sqlite') {
      const statement = `${SELECT} AND id ${past} ? ORDER BY id ${order} LIMIT ?`;
      return this.sql.all(Entry, statement, this.account, channel, from, count);
    }
    // With `channel =`, PostgreSQL walks the whole table in the order of its ids whenever one room has most of it.
    const statement = `SELECT id, data FROM history WHERE account = ? AND data IS NOT NULL AND channel ${back} ?
      AND (channel, id) ${past} (?, ?) ORDER BY channel ${order}, id ${order} LIMIT ?`;
    return this.sql.all(Entry, statement, this.account, channel, channel, from, count);
  }

  async add(channel: string, key: string, entry: HistoryEntry): Promise<void> {
    const statement = 'INSERT INTO history (id, account, channel, key, data) VALUES (?, ?, ?, ?, ?)';
    await this.sql.run(statement, BigInt(entry.id), this.account, channel, key, entry.data);
  }

  async replace(channel: string, entry: HistoryEntry): Promise<void> {
    const statement = `UPDATE history SET data = ? WHERE ${IN_ROOM} AND id = ? AND data IS NOT NULL`;
    await this.sql.run(statement, entry.data, this.account, channel, toId(entry.id));
  }

  async erase(channel: string, entryId: string): Promise<void> {
    const statement = `UPDATE history SET data = NULL WHERE ${IN_ROOM} AND id = ?`;
    await this.sql.run(statement, this.account, channel, toId(entryId));
  }
}
