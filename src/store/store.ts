import { z } from 'zod';
import type { History, State } from '../adapter/contract.js';
import { Snowflakes } from '../protocol/ids.js';
import { Backlog } from './backlog.js';
import { column, type Database, type Sql } from './database.js';
import { Deliveries } from './deliveries.js';
import { Entrances } from './entrances.js';
import { Events } from './events.js';
import { Files } from './files.js';
import { StoredHistory } from './history.js';
import { Messages } from './messages.js';
import { Parts } from './parts.js';
import { People } from './people.js';
import { Reactions } from './reactions.js';
import { Receipts } from './receipts.js';
import { Requests } from './requests.js';
import { RoomNames } from './room-names.js';
import { SqliteDatabase } from './sqlite.js';
import { ExpiringState, openState } from './state.js';
import { StoredWebhooks } from './webhooks.js';

function tablesOver(sql: Sql, backlogChanged: () => void) {
  return {
    messages: new Messages(sql),
    parts: new Parts(sql),
    people: new People(sql),
    entrances: new Entrances(sql),
    reactions: new Reactions(sql),
    events: new Events(sql),
    webhooks: new StoredWebhooks(sql),
    files: new Files(sql),
    deliveries: new Deliveries(sql, backlogChanged),
    backlog: new Backlog(sql),
    receipts: new Receipts(sql),
    requests: new Requests(sql),
    expiringState: new ExpiringState(sql),
    roomNames: new RoomNames(sql),
    history: (account: string): History => new StoredHistory(sql, account),
  };
}

export type Tables = ReturnType<typeof tablesOver>;

export interface Transaction extends Tables {
  afterCommit(action: () => void): void;
  /** Has what this transaction erased go from the database's files too, soon. */
  scrub(): void;
}

export class Store {
  readonly read: Tables;
  /** Called inside each transaction that adds or ends a delivery, which may yet be rolled back. */
  onBacklogChange = () => {};

  private constructor(
    private readonly database: Database,
    readonly ids: Snowflakes,
  ) {
    this.read = tablesOver(database.sql, () => this.onBacklogChange());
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
    const scrub = () => afterCommit(() => this.database.scrub());
    const result = await this.database.transaction((sql) =>
      work({ ...tablesOver(sql, this.onBacklogChange), afterCommit, scrub }),
    );
    for (const action of actions) action();
    return result;
  }

  state(namespace: string): State {
    return openState(this.database, namespace);
  }

  /** Throws a `StoreError` unless the store works. */
  check(): Promise<void> {
    return this.database.check();
  }

  close(): Promise<void> {
    return this.database.close();
  }
}
