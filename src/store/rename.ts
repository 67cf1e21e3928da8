import { z } from 'zod';
import { column, type Sql, type SqlValue } from './database.js';
import { RoomNames } from './room-names.js';

/** What renames have made of one account name. It is stored, so its shape is part of the database format. */
const Lineage = z.object({
  /** Stands for the account in all that is hashed or signed, so that a rename changes none of that. */
  stableName: z.string(),
  /** Those of accounts that were merged into it. What was signed under them still holds. */
  mergedNames: z.array(z.string()),
  /** The names whose data it has taken over. */
  formerNames: z.array(z.string()),
  /** The account that has taken over this name's data. */
  takenBy: z.string().optional(),
});
export type Lineage = z.infer<typeof Lineage>;

export const firstLineage = (name: string): Lineage => ({ stableName: name, mergedNames: [], formerNames: [] });

/** Rows to a statement. PostgreSQL's connection is given up when one statement takes too long. */
const STEP = 20_000;
/** With a plain `account = ?`, each step would read all of the account's rows through an index on the account. */
const OF_ACCOUNT = "account || '' = ?";
/** The tables that grow with traffic, each with an indexed number to step along. */
const LARGE_TABLES = {
  messages: 'id',
  parts: 'message_id',
  entrances: 'message_id',
  reactions: 'message_id',
  receipts: 'message_id',
  deliveries: 'id',
  parked_events: 'id',
  history: 'id',
};
const SMALL_TABLES = ['people', 'room_names'];
/** Beside the account, the columns that are unique together. Of two such rows, the one under the new name stays. */
const SAME_FACT = {
  entrances: ['message_id', 'channel', 'posted'],
  reactions: ['message_id', 'channel', 'emoji', 'reactor', 'heard'],
  people: ['alias'],
  room_names: ['name'],
};
/** The namespaces in `state` are KIND/account/adapter. */
const STATE_KINDS = ['login', 'adapter'];
/** The channel in whose history a local account keeps its visitors. */
const MEMBERS = "channel = '/members'";

const Key = z.object({ key: z.string() });
const Id = z.object({ id: column.id });
const KeyvList = z.looseObject({ value: z.array(z.string()) });
const Reactor = z.object({ messageId: column.id, channel: z.string(), userId: z.string(), reactor: z.string() });

const STARTS_WITH = 'key >= ? AND key < ?';
const startingWith = (prefix: string) => [prefix, `${prefix}\u{10ffff}`];

/** Whether the account given as a value has a row of the table that equals the outer one in these columns. */
const hasTwin = (table: string, columns: string[]) =>
  `EXISTS (SELECT 1 FROM ${table} AS twin WHERE twin.account = ? AND ${columns.map((name) => `twin.${name} = ${table}.${name}`).join(' AND ')})`;

/** Moves all that is stored under one account name to another. The other name may have data of its own. */
export class Renames {
  constructor(private readonly sql: Sql) {}

  async lineageOf(account: string): Promise<Lineage> {
    const Row = z.object({ value: column.json(Lineage) });
    const [row] = await this.sql.all(Row, 'SELECT value FROM state WHERE key = ?', `lineage:${account}`);
    return row?.value ?? firstLineage(account);
  }

  async setLineage(account: string, lineage: Lineage): Promise<void> {
    const statement =
      'INSERT INTO state (key, value) VALUES (?, ?) ON CONFLICT (key) DO UPDATE SET value = excluded.value';
    await this.sql.run(statement, `lineage:${account}`, JSON.stringify(lineage));
  }

  /** The adapters with which an account of this name has been online. */
  async adaptersOf(account: string): Promise<string[]> {
    const prefix = `login/${account}/`;
    const keys = await this.sql.all(Key, `SELECT key FROM state WHERE ${STARTS_WITH}`, ...startingWith(prefix));
    return [...new Set(keys.map(({ key }) => key.slice(prefix.length, key.lastIndexOf(':'))))];
  }

  /** Asks only indexes. A row in any other table comes with a row in one of these. */
  async hasData(account: string): Promise<boolean> {
    const has = async (rows: string, ...values: SqlValue[]) =>
      (await this.sql.all(z.unknown(), `SELECT 1 FROM ${rows} LIMIT 1`, ...values)).length > 0;
    for (const table of ['backlog', 'parts', 'history', 'parked_events', ...SMALL_TABLES])
      if (await has(`${table} WHERE account = ?`, account)) return true;
    for (const kind of STATE_KINDS)
      if (await has(`state WHERE ${STARTS_WITH}`, ...startingWith(`${kind}/${account}/`))) return true;
    return false;
  }

  /** `stateWinner` is the one of the two whose value stays where both have one. */
  async move(from: string, to: string, stateWinner: string): Promise<void> {
    await this.settleClashes(from, to);
    for (const [table, number] of Object.entries(LARGE_TABLES))
      await this.inSteps(table, number, `SET account = ? WHERE ${OF_ACCOUNT}`, to, from);
    // A login event tells of a login that has ended.
    await this.inSteps('events', 'sn', `SET account = ? WHERE ${OF_ACCOUNT} AND is_login = 0`, to, from);
    for (const table of SMALL_TABLES) await this.sql.run(`UPDATE ${table} SET account = ? WHERE account = ?`, to, from);
    for (const kind of STATE_KINDS) await this.moveState(`${kind}/${from}/`, `${kind}/${to}/`, stateWinner === from);
    await this.moveRequests(from, to);
    // What was queued under the new name before it knew its aliases waits in lanes that go by those.
    const roomNames = new RoomNames(this.sql);
    for (const { name, channel } of await roomNames.of(to)) await roomNames.resolve(to, name, channel, name);
    // A frozen node that had the old account learns from this that it has lost it.
    if (this.sql.dialect === 'postgres') await this.sql.run('DELETE FROM owners WHERE account = ?', from);
  }

  /** For an account whose login, and guild if it has one, are named after it. Call it before `move`. */
  async renameLogin(from: string, to: string): Promise<void> {
    // Quotes within a text are escaped, so no text matches.
    const [before = '', after = ''] = [from, to].map((name) => JSON.stringify({ id: name, name }).slice(0, -1));
    await this.inSteps('history', 'id', `SET data = replace(data, ?, ?) WHERE ${OF_ACCOUNT}`, before, after, from);
    const inBody = 'SET body = replace(body, ?, ?), size = length(replace(body, ?, ?))';
    await this.inSteps(
      'events',
      'sn',
      `${inBody} WHERE ${OF_ACCOUNT} AND is_login = 0`,
      before,
      after,
      before,
      after,
      from,
    );
    await this.inSteps(
      'reactions',
      'message_id',
      `SET user_id = ? WHERE ${OF_ACCOUNT} AND user_id = ?`,
      to,
      from,
      from,
    );
  }

  /** Changes the ids of those who have reacted in the account's rooms, in every room and in what waits. */
  async changeReactors(account: string, change: (reaction: z.infer<typeof Reactor>) => string): Promise<void> {
    const statement =
      'SELECT DISTINCT message_id AS "messageId", channel, user_id AS "userId", reactor FROM reactions WHERE account = ?';
    const isKnownAnew = `EXISTS (SELECT 1 FROM reactions AS twin WHERE twin.message_id = reactions.message_id AND twin.reactor = ?
      AND ${['account', 'channel', 'emoji', 'heard'].map((name) => `twin.${name} = reactions.${name}`).join(' AND ')})`;
    for (const reaction of await this.sql.all(Reactor, statement, account)) {
      const [{ messageId, reactor }, changed] = [reaction, change(reaction)];
      if (changed === reactor) continue;
      const rows = 'message_id = ? AND reactor = ?';
      await this.sql.run(`DELETE FROM reactions WHERE ${rows} AND ${isKnownAnew}`, messageId, reactor, changed);
      await this.sql.run(`UPDATE reactions SET reactor = ? WHERE ${rows}`, changed, messageId, reactor);
      await this.sql.run(
        'UPDATE deliveries SET task = replace(task, ?, ?) WHERE message_id = ?',
        reactor,
        changed,
        messageId,
      );
    }
  }

  /** Sees to it that no row of the one name has the unique key of a row of the other. */
  private async settleClashes(from: string, to: string): Promise<void> {
    const { sql } = this;
    const clash = (table: string, ...columns: string[]) => `WHERE account = ? AND ${hasTwin(table, columns)}`;
    if (!(await this.hasData(to))) return;
    for (const [table, columns] of Object.entries(SAME_FACT))
      await sql.count(`DELETE FROM ${table} ${clash(table, ...columns)}`, from, to);
    // A platform's message that both have read stays tied to its first copies.
    await sql.count(`DELETE FROM parts ${clash('parts', 'channel', 'platform_id')}`, to, from);
    // Of two copies in one room the second becomes spare, and so still goes when the message is deleted.
    await sql.count(
      `UPDATE parts SET position = NULL ${clash('parts', 'message_id', 'channel', 'position')}`,
      to,
      from,
    );
    // A visitor is a member once, and a ban under either name holds.
    const sameEntry = clash('history', 'channel', 'key');
    await sql.count(
      `DELETE FROM history ${sameEntry} AND ${MEMBERS} AND data NOT LIKE '%"standing":"banned"%'`,
      from,
      to,
    );
    await sql.count(`DELETE FROM history ${sameEntry} AND ${MEMBERS}`, to, from);
    await sql.count(`UPDATE history SET key = key || ' ' || id ${sameEntry}`, to, from);
    // Erasing a message finds its events by the start of their keys.
    await sql.count(`UPDATE events SET key = key || ' ' || sn ${clash('events', 'key')}`, to, from);
  }

  private async moveState(from: string, to: string, replaces: boolean): Promise<void> {
    const Clash = z.object({ moving: z.string(), present: z.string(), first: z.string(), second: z.string() });
    const statement = `SELECT moving.key AS moving, present.key AS present, moving.value AS first, present.value AS second
      FROM state AS moving JOIN state AS present ON present.key = ? || substr(moving.key, ?)
      WHERE moving.key >= ? AND moving.key < ?`;
    for (const clash of await this.sql.all(Clash, statement, to, from.length + 1, ...startingWith(from))) {
      const [kept, dropped] = replaces ? [clash.moving, clash.present] : [clash.present, clash.moving];
      await this.sql.run('DELETE FROM state WHERE key = ?', dropped);
      // A list of ids, such as a local room's pins, keeps those of both.
      const [first, second] = [clash.first, clash.second].map((value) => KeyvList.safeParse(JSON.parse(value)).data);
      if (!first || !second) continue;
      const joined = { ...second, value: [...new Set([...first.value, ...second.value])] };
      await this.sql.run('UPDATE state SET value = ? WHERE key = ?', JSON.stringify(joined), kept);
    }
    await this.changePrefix('state', from, to);
  }

  /** An idempotency key is a JSON array that starts with the account. */
  private async moveRequests(from: string, to: string): Promise<void> {
    const [before, after] = [`[${JSON.stringify(from)},`, `[${JSON.stringify(to)},`];
    await this.sql.count(
      `DELETE FROM requests WHERE ${STARTS_WITH} AND EXISTS (SELECT 1 FROM requests AS twin WHERE twin.key = ? || substr(requests.key, ?))`,
      ...startingWith(before),
      after,
      before.length + 1,
    );
    await this.changePrefix('requests', before, after);
  }

  private async changePrefix(table: string, from: string, to: string): Promise<void> {
    const statement = `UPDATE ${table} SET key = ? || substr(key, ?) WHERE ${STARTS_WITH}`;
    await this.sql.count(statement, to, from.length + 1, ...startingWith(from));
  }

  /** Runs an update over the whole table, a range of the column `number` at a time. */
  private async inSteps(table: string, number: string, change: string, ...values: SqlValue[]): Promise<void> {
    const findEnd = `SELECT ${number} AS id FROM ${table} WHERE ${number} > ? ORDER BY ${number} LIMIT 1 OFFSET ${STEP}`;
    for (let after: bigint | undefined = -1n; after !== undefined; ) {
      const end: bigint | undefined = (await this.sql.all(Id, findEnd, after))[0]?.id;
      const statement = `UPDATE ${table} ${change} AND ${number} > ? AND ${number} <= ?`;
      await this.sql.count(statement, ...values, after, end ?? 2n ** 63n - 1n);
      after = end;
    }
  }
}
