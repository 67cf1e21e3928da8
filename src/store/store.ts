import { z } from 'zod';
import type { History, State } from '../adapter/contract.js';
import { Snowflakes } from '../protocol/ids.js';
import { Backlog } from './backlog.js';
import { column, type Database, type Sharing, type Sql } from './database.js';
import { Deliveries } from './deliveries.js';
import { Entrances } from './entrances.js';
import { Eraser } from './eraser.js';
import { Events } from './events.js';
import { Files } from './files.js';
import { StoredHistory } from './history.js';
import { LanePages } from './lane-pages.js';
import { MessageFiles } from './message-files.js';
import { Messages } from './messages.js';
import type { Note } from './notes.js';
import { ParkedEvents } from './parked-events.js';
import { Parts } from './parts.js';
import { People } from './people.js';
import { isPostgres } from './postgres/address.js';
import { Reactions } from './reactions.js';
import { Receipts } from './receipts.js';
import { Renames } from './rename.js';
import { Requests } from './requests.js';
import { RoomNames } from './room-names.js';
import { Roster } from './roster.js';
import { ExpiringState, openState } from './state.js';
import type { Tenure } from './tenure.js';
import { StoredWebhooks } from './webhooks.js';

function tablesOver(sql: Sql, backlogChanged: () => void, fileRemoved = () => {}) {
  return {
    messages: new Messages(sql),
    parts: new Parts(sql),
    parkedEvents: new ParkedEvents(sql),
    people: new People(sql),
    entrances: new Entrances(sql),
    reactions: new Reactions(sql),
    events: new Events(sql),
    webhooks: new StoredWebhooks(sql),
    files: new Files(sql, fileRemoved),
    messageFiles: new MessageFiles(sql),
    deliveries: new Deliveries(sql, backlogChanged),
    lanePages: new LanePages(sql),
    backlog: new Backlog(sql),
    receipts: new Receipts(sql),
    requests: new Requests(sql),
    expiringState: new ExpiringState(sql),
    roomNames: new RoomNames(sql),
    renames: new Renames(sql),
    roster: new Roster(sql),
    history: (account: string): History => new StoredHistory(sql, account),
  };
}

export type Tables = ReturnType<typeof tablesOver>;

export interface Transaction extends Tables {
  afterCommit(action: () => void): void;
  /** Has what this transaction erased go from the database's files too, soon. */
  scrub(): void;
  /** Reaches the other nodes, if there are any, with the commit. */
  tell(note: Note): void;
  state(namespace: string): State;
}

/** Only the driver that is needed is loaded. */
async function openDatabase(location: string, ids: Snowflakes): Promise<Database> {
  if (isPostgres(location)) return (await import('./postgres/database.js')).PostgresDatabase.open(location, ids);
  return new (await import('./sqlite.js')).SqliteDatabase(location);
}

export class Store {
  readonly read: Tables;
  /** Called inside each transaction that adds or ends a delivery, which may yet be rolled back. */
  onBacklogChange = () => {};
  readonly eraser = new Eraser(() =>
    this.write(async ({ files, scrub }) => {
      const hasErased = await files.eraseSome();
      if (hasErased) scrub();
      return hasErased;
    }),
  );

  private constructor(
    private readonly database: Database,
    readonly ids: Snowflakes,
  ) {
    this.read = tablesOver(database.sql, () => this.onBacklogChange());
  }

  /** `location` is the path of an SQLite file, or a `postgres://` address. */
  static async open(location: string): Promise<Store> {
    const ids = new Snowflakes();
    const database = await openDatabase(location, ids);
    // Lanes and history are ordered by id, so new ids start above all stored ones whatever the clock says.
    const [newest] = await database.sql.all(
      z.object({ id: column.optional(column.id) }),
      `SELECT max(id) AS id FROM (
         SELECT max(id) AS id FROM messages UNION ALL SELECT max(id) FROM deliveries
         UNION ALL SELECT max(id) FROM history UNION ALL SELECT max(delivery_id) FROM requests
         UNION ALL SELECT max(id) FROM files UNION ALL SELECT max(id) FROM parked_events
       ) AS newest`,
    );
    ids.risePast(newest?.id ?? 0n);
    return new Store(database, ids);
  }

  set lanesAtWork(count: () => number) {
    this.database.lanesAtWork = count;
  }

  /** Absent unless several nodes can use the database. */
  get sharing(): Sharing | undefined {
    return this.database.sharing;
  }

  /**
   * One transaction, on disk when this resolves. The work must await nothing but its tables. What is done for an
   * account names its `tenure`, and is refused once another node may have the account.
   */
  async write<T>(work: (transaction: Transaction) => Promise<T>, tenure?: Tenure): Promise<T> {
    const actions: (() => void)[] = [];
    const afterCommit = (action: () => void) => void actions.push(action);
    const scrub = () => afterCommit(() => this.database.scrub());
    const fileRemoved = () => afterCommit(() => this.eraser.wake());
    const result = await this.database.transaction(async (sql, tell) => {
      tenure?.require();
      const state = (namespace: string) => openState({ sql, transaction: (inner) => inner(sql) }, namespace);
      return work({ afterCommit, scrub, tell, state, ...tablesOver(sql, this.onBacklogChange, fileRemoved) });
    });
    for (const action of actions) action();
    return result;
  }

  /** Has `refresh` run now, and before any other work whenever what nodes hold in memory may have changed. */
  onRevised(refresh: (tables: Tables) => Promise<void>): Promise<void> {
    if (this.sharing) this.sharing.refresh = (sql) => refresh(tablesOver(sql, this.onBacklogChange));
    return this.write(refresh);
  }

  state(namespace: string, tenure?: Tenure): State {
    const { database } = this;
    const transaction = <T>(work: (sql: Sql) => Promise<T>) =>
      database.transaction(async (sql) => {
        tenure?.require();
        return work(sql);
      });
    return openState({ sql: database.sql, transaction }, namespace);
  }

  /** Throws a `StoreError` unless the store works. */
  check(): Promise<void> {
    return this.database.check();
  }

  async close(): Promise<void> {
    await this.eraser.stop();
    return this.database.close();
  }
}
