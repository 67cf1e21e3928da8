import { z } from 'zod';
import type { History, State } from '../adapter/contract.js';
import { Snowflakes } from '../protocol/ids.js';
import { column, type Database, type Sql, StoreError } from './database.js';
import { Deliveries } from './deliveries.js';
import { Entrances } from './entrances.js';
import { Events } from './events.js';
import { Files } from './files.js';
import { StoredHistory } from './history.js';
import { Messages } from './messages.js';
import { Parts } from './parts.js';
import { People } from './people.js';
import { Reactions } from './reactions.js';
import { Requests } from './requests.js';
import { RoomNames } from './room-names.js';
import { SqliteDatabase } from './sqlite.js';
import { openState } from './state.js';
import { StoredWebhooks } from './webhooks.js';

const KEEP_REQUESTS_MS = 24 * 60 * 60 * 1000;
const SWEEP_STEP = 1000;

function tablesOver(sql: Sql) {
  return {
    messages: new Messages(sql),
    parts: new Parts(sql),
    people: new People(sql),
    entrances: new Entrances(sql),
    reactions: new Reactions(sql),
    events: new Events(sql),
    webhooks: new StoredWebhooks(sql),
    files: new Files(sql),
    deliveries: new Deliveries(sql),
    requests: new Requests(sql),
    roomNames: new RoomNames(sql),
    history: (account: string): History => new StoredHistory(sql, account),
  };
}

export type Tables = ReturnType<typeof tablesOver>;

export interface Transaction extends Tables {
  afterCommit(action: () => void): void;
}

export class Store {
  readonly read: Tables;
  private lastWriteFailed = false;

  private constructor(
    private readonly database: Database,
    readonly ids: Snowflakes,
  ) {
    this.read = tablesOver(database.sql);
  }

  static async open(sqlitePath: string): Promise<Store> {
    const database = new SqliteDatabase(sqlitePath);
    // Lanes and history are ordered by id, so new ids start above all stored ones whatever the clock says.
    const [newest] = await database.sql.all(
      z.object({ id: column.optional(column.id) }),
      `SELECT max(id) AS id FROM (
         SELECT max(id) AS id FROM messages UNION ALL SELECT max(id) FROM deliveries
         UNION ALL SELECT max(id) FROM history UNION ALL SELECT max(delivery_id) FROM requests
         UNION ALL SELECT max(id) FROM files
       ) AS newest`,
    );
    return new Store(database, new Snowflakes(newest?.id));
  }

  /** One transaction, on disk when this resolves. The work must await nothing but its tables. */
  async write<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    const actions: (() => void)[] = [];
    const afterCommit = (action: () => void) => void actions.push(action);
    try {
      const result = await this.database.transaction((sql) => work({ ...tablesOver(sql), afterCommit }));
      this.lastWriteFailed = false;
      for (const action of actions) action();
      return result;
    } catch (error) {
      if (error instanceof StoreError) this.lastWriteFailed = true;
      throw error;
    }
  }

  state(namespace: string): State {
    return openState(this.database, namespace);
  }

  /** Throws a `StoreError` unless the store works. */
  async check(): Promise<void> {
    await this.read.messages.get(0n);
    if (!this.lastWriteFailed) return;
    await this.state('core').set('checked', Date.now());
    this.lastWriteFailed = false;
  }

  /** Works in small transactions, so that messages keep moving meanwhile. */
  async dropExpired(keepEventsMs: number, now = Date.now()): Promise<void> {
    await this.database.transaction(async (sql) => {
      await sql.run('DELETE FROM state WHERE expires_at < ?', now);
      await new Requests(sql).forgetSettledBefore(now - KEEP_REQUESTS_MS);
    });
    const step = async ({ events, messages, files }: Tables) =>
      (await events.forgetBefore(now - keepEventsMs, SWEEP_STEP)) +
      (await messages.forgetUnbridgedBefore(now - keepEventsMs, SWEEP_STEP)) +
      (await files.forgetOneExpired(now));
    while ((await this.write(step)) > 0);
  }

  close(): Promise<void> {
    return this.database.close();
  }
}
