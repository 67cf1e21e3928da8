import { COORDINATION, COUNTING_TRIGGERS } from './postgres/format-5.js';

// Parts of format 5, and as frozen as it is.
const OLD_LANE = 'account = old.account AND channel = old.channel AND is_dead = (old.dead_at IS NOT NULL)';
const UNCOUNT_OLD = `
    UPDATE backlog SET size = size - 1 WHERE ${OLD_LANE};
    DELETE FROM backlog WHERE ${OLD_LANE} AND size = 0;`;
const COUNT_NEW = `
    INSERT INTO backlog VALUES (new.account, new.channel, new.dead_at IS NOT NULL, 1)
    ON CONFLICT DO UPDATE SET size = size + 1;`;

interface Migration {
  /** In SQLite's words, of which `postgres/schema.ts` translates the types. */
  shared: string;
  /** What only one of the two runs, after the shared part. No PostgreSQL database is older than format 5. */
  sqlite?: string;
  postgres?: string;
}

/** Entry n takes a database from version n to n + 1. What a released entry does never changes. */
export const MIGRATIONS: readonly Migration[] = [
  {
    shared: `
      CREATE TABLE messages (
        id INTEGER PRIMARY KEY,
        account TEXT NOT NULL,
        channel TEXT NOT NULL,
        source TEXT NOT NULL,
        author TEXT NOT NULL,
        quote TEXT,
        content TEXT NOT NULL,
        revised_at INTEGER NOT NULL,
        deleted INTEGER NOT NULL DEFAULT 0
      ) STRICT;

      CREATE TABLE parts (
        account TEXT NOT NULL,
        channel TEXT NOT NULL,
        platform_id TEXT NOT NULL,
        message_id INTEGER NOT NULL,
        position INTEGER,
        voice TEXT,
        removed INTEGER NOT NULL DEFAULT 0,
        PRIMARY KEY (account, channel, platform_id)
      ) STRICT, WITHOUT ROWID;
      CREATE UNIQUE INDEX parts_of_message ON parts (message_id, account, channel, position);

      CREATE TABLE deliveries (
        id INTEGER PRIMARY KEY,
        account TEXT NOT NULL,
        channel TEXT NOT NULL,
        message_id INTEGER,
        task TEXT NOT NULL,
        progress TEXT,
        in_doubt_since INTEGER,
        dead_at INTEGER,
        cause TEXT
      ) STRICT;
      CREATE INDEX lanes ON deliveries (account, channel, id) WHERE dead_at IS NULL;

      CREATE TABLE requests (
        delivery_id INTEGER PRIMARY KEY,
        key TEXT NOT NULL,
        is_async INTEGER NOT NULL,
        outcome TEXT,
        settled_at INTEGER
      ) STRICT;
      CREATE INDEX requests_by_key ON requests (key);

      CREATE TABLE room_names (
        account TEXT NOT NULL,
        name TEXT NOT NULL,
        channel TEXT NOT NULL,
        PRIMARY KEY (account, name)
      ) STRICT, WITHOUT ROWID;

      CREATE TABLE state (
        key TEXT PRIMARY KEY,
        value TEXT NOT NULL,
        expires_at INTEGER
      ) STRICT, WITHOUT ROWID;

      CREATE TABLE history (
        id INTEGER PRIMARY KEY,
        account TEXT NOT NULL,
        channel TEXT NOT NULL,
        key TEXT NOT NULL,
        data TEXT,
        UNIQUE (account, channel, key)
      ) STRICT;
      CREATE INDEX history_of_room ON history (account, channel, id) WHERE data IS NOT NULL;`,
  },
  {
    shared: `
      ALTER TABLE messages ADD COLUMN origin TEXT;
      ALTER TABLE messages ADD COLUMN revision INTEGER NOT NULL DEFAULT 0;
      ALTER TABLE messages ADD COLUMN unbridged_since INTEGER;
      CREATE UNIQUE INDEX messages_by_origin ON messages (origin) WHERE origin IS NOT NULL;
      CREATE INDEX unbridged_messages ON messages (unbridged_since) WHERE unbridged_since IS NOT NULL;

      CREATE TABLE entrances (
        message_id INTEGER NOT NULL,
        account TEXT NOT NULL,
        channel TEXT NOT NULL,
        posted INTEGER NOT NULL,
        PRIMARY KEY (message_id, account, channel, posted)
      ) STRICT, WITHOUT ROWID;

      CREATE TABLE reactions (
        message_id INTEGER NOT NULL,
        account TEXT NOT NULL,
        channel TEXT NOT NULL,
        emoji TEXT NOT NULL,
        reactor TEXT NOT NULL,
        heard INTEGER NOT NULL,
        user_id TEXT NOT NULL,
        emoji_id TEXT NOT NULL,
        revision INTEGER NOT NULL,
        active INTEGER NOT NULL,
        PRIMARY KEY (message_id, account, channel, emoji, reactor, heard)
      ) STRICT, WITHOUT ROWID;

      CREATE TABLE events (
        sn INTEGER PRIMARY KEY AUTOINCREMENT,
        account TEXT NOT NULL,
        key TEXT,
        at INTEGER NOT NULL,
        is_login INTEGER NOT NULL,
        size INTEGER NOT NULL,
        body TEXT NOT NULL
      ) STRICT;
      CREATE UNIQUE INDEX events_by_key ON events (account, key) WHERE key IS NOT NULL;

      CREATE TABLE webhooks (
        url TEXT PRIMARY KEY,
        token TEXT,
        owner TEXT NOT NULL
      ) STRICT, WITHOUT ROWID;

      CREATE TABLE files (
        id INTEGER PRIMARY KEY,
        key TEXT UNIQUE,
        type TEXT NOT NULL,
        name TEXT,
        size INTEGER NOT NULL DEFAULT 0,
        expires_at INTEGER
      ) STRICT;
      CREATE INDEX unused_files ON files (expires_at) WHERE expires_at IS NOT NULL;

      CREATE TABLE file_chunks (
        file_id INTEGER NOT NULL,
        position INTEGER NOT NULL,
        bytes BLOB NOT NULL,
        PRIMARY KEY (file_id, position)
      ) STRICT;`,
  },
  {
    shared: `
      ALTER TABLE messages ADD COLUMN thread TEXT;
      ALTER TABLE messages ADD COLUMN pinned INTEGER NOT NULL DEFAULT 0;
      ALTER TABLE messages ADD COLUMN pinned_at INTEGER NOT NULL DEFAULT 0;
      ALTER TABLE parts ADD COLUMN files TEXT;
      ALTER TABLE parts ADD COLUMN pinned INTEGER NOT NULL DEFAULT 0;

      ALTER TABLE files ADD COLUMN fetched_at INTEGER;
      ALTER TABLE files ADD COLUMN used_at INTEGER;
      CREATE INDEX cached_files ON files (used_at, size) WHERE used_at IS NOT NULL;

      CREATE TABLE people (
        account TEXT NOT NULL,
        alias TEXT NOT NULL,
        user_id TEXT NOT NULL,
        name TEXT NOT NULL,
        PRIMARY KEY (account, alias)
      ) STRICT, WITHOUT ROWID;`,
    sqlite: `
      INSERT OR REPLACE INTO people
        SELECT messages.account, alias.value, author ->> 'id', author ->> 'name'
        FROM messages JOIN parts ON parts.message_id = messages.id, json_each(json_array(author ->> 'id', voice)) AS alias
        WHERE source = 'platform' AND voice IS NOT NULL AND json_array_length(author ->> 'key') < 4
          AND (alias.key = 0 OR voice GLOB '@*_${'[0-9a-f]'.repeat(20)}:*')
        ORDER BY messages.id;`,
  },
  {
    shared: `
      CREATE INDEX deliveries_of_message ON deliveries (message_id) WHERE message_id IS NOT NULL;
      CREATE INDEX dead_letters ON deliveries (id, dead_at) WHERE dead_at IS NOT NULL;
      CREATE INDEX expiring_state ON state (expires_at) WHERE expires_at IS NOT NULL;

      ALTER TABLE events ADD COLUMN quoted_id INTEGER;
      CREATE INDEX quoting_events ON events (quoted_id) WHERE quoted_id IS NOT NULL;

      ALTER TABLE requests ADD COLUMN message_id INTEGER;
      UPDATE requests SET message_id = (SELECT message_id FROM deliveries WHERE id = delivery_id);
      CREATE INDEX requests_of_message ON requests (message_id) WHERE message_id IS NOT NULL;

      ALTER TABLE files ADD COLUMN held_at INTEGER;
      CREATE INDEX held_files ON files (held_at) WHERE held_at IS NOT NULL;`,
    sqlite: `
      UPDATE files SET held_at = unixepoch() * 1000 WHERE expires_at IS NULL AND used_at IS NULL;`,
  },
  {
    shared: `
      ALTER TABLE deliveries ADD COLUMN started_at INTEGER;
      ALTER TABLE deliveries ADD COLUMN failures INTEGER NOT NULL DEFAULT 0;

      CREATE TABLE receipts (
        message_id INTEGER NOT NULL,
        id INTEGER NOT NULL,
        account TEXT NOT NULL,
        channel TEXT NOT NULL,
        action TEXT NOT NULL,
        state TEXT NOT NULL,
        started_at INTEGER,
        ended_at INTEGER NOT NULL,
        failures INTEGER NOT NULL,
        cause TEXT,
        PRIMARY KEY (message_id, id)
      ) STRICT, WITHOUT ROWID;

      CREATE TABLE backlog (
        account TEXT NOT NULL,
        channel TEXT NOT NULL,
        is_dead INTEGER NOT NULL,
        size INTEGER NOT NULL,
        PRIMARY KEY (account, channel, is_dead)
      ) STRICT, WITHOUT ROWID;
      INSERT INTO backlog SELECT account, channel, 0, count(*) FROM deliveries WHERE dead_at IS NULL GROUP BY 1, 2;
      INSERT INTO backlog SELECT account, channel, 1, count(*) FROM deliveries WHERE dead_at IS NOT NULL GROUP BY 1, 2;`,
    sqlite: `
      CREATE TRIGGER delivery_added AFTER INSERT ON deliveries BEGIN ${COUNT_NEW} END;
      CREATE TRIGGER delivery_removed AFTER DELETE ON deliveries BEGIN ${UNCOUNT_OLD} END;
      CREATE TRIGGER delivery_moved AFTER UPDATE OF account, channel, dead_at ON deliveries BEGIN ${UNCOUNT_OLD} ${COUNT_NEW} END;`,
    postgres: COUNTING_TRIGGERS + COORDINATION,
  },
  {
    shared: `
      ALTER TABLE deliveries ADD COLUMN sent TEXT;
      ALTER TABLE messages ADD COLUMN written_at INTEGER;
      ALTER TABLE parts ADD COLUMN revision INTEGER;
      ALTER TABLE parts ADD COLUMN is_late INTEGER NOT NULL DEFAULT 0;
      ALTER TABLE parts ADD COLUMN has_thread INTEGER NOT NULL DEFAULT 0;

      CREATE TABLE parked_events (
        id INTEGER PRIMARY KEY,
        account TEXT NOT NULL,
        channel TEXT NOT NULL,
        type TEXT NOT NULL,
        platform_id TEXT,
        event TEXT NOT NULL
      ) STRICT;
      CREATE INDEX parked_in_room ON parked_events (account, channel, id);

      CREATE TABLE message_files (
        message_id INTEGER NOT NULL,
        key TEXT NOT NULL,
        dropped_by INTEGER,
        PRIMARY KEY (message_id, key)
      ) STRICT, WITHOUT ROWID;
      CREATE INDEX messages_of_file ON message_files (key, dropped_by);`,
  },
];

/** Throws unless this version can read the format. */
export function requireReadable(format: number): void {
  if (format <= MIGRATIONS.length) return;
  throw new Error(`a newer Roomspan wrote it (format ${format}; this one reads up to ${MIGRATIONS.length})`);
}
