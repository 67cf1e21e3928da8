import { z } from 'zod';
import { column } from '../database.js';
import { MIGRATIONS, requireReadable } from '../migrations.js';
import type { Connection } from './connection.js';

/** Makes a transaction the only one that writes. Locks are named by a table, so each schema has its own. */
export const WRITE_LOCK = "SELECT pg_advisory_xact_lock('roomspan'::regclass::oid::int, 0)";
/** "Rmsp". It needs no table, since it guards their making. */
const MIGRATION_LOCK = 'SELECT pg_advisory_xact_lock(1382904688)';
/** `idle_session_timeout` came with it. */
const OLDEST_VERSION = 14;

const Server = z.object({ version: column.number, encoding: z.string(), isOurs: column.flag, isUsed: column.flag });
const Format = z.object({ format: column.number });

const LOOK = `
  SELECT current_setting('server_version_num')::int / 10000 AS version, current_setting('server_encoding') AS encoding,
    count(*) FILTER (WHERE tablename = 'roomspan') > 0 AS "isOurs", count(*) > 0 AS "isUsed"
  FROM pg_tables WHERE schemaname = current_schema()`;

/** Text sorts by its bytes, as in SQLite. */
const translated = (statements: string) =>
  statements
    .replace(/ STRICT(, WITHOUT ROWID)?| AUTOINCREMENT/g, '')
    .replace(/\bINTEGER\b/g, 'BIGINT')
    .replace(/\bBLOB\b/g, 'BYTEA')
    .replace(/\bTEXT\b/g, 'TEXT COLLATE "C"');

/** 0 if the database is empty. Throws if Roomspan cannot use it. */
export async function formatOf(connection: Connection): Promise<number> {
  const { version, encoding, isOurs, isUsed } = Server.parse((await connection.query(LOOK)).rows[0]);
  if (version < OLDEST_VERSION)
    throw new Error(`it is PostgreSQL ${version}, and Roomspan needs ${OLDEST_VERSION} or later`);
  if (encoding !== 'UTF8') throw new Error(`its encoding is ${encoding}; create it with ENCODING 'UTF8'`);
  if (isUsed && !isOurs)
    throw new Error("it holds another program's tables; give Roomspan a database or a schema of its own");
  if (!isOurs) return 0;
  const { format } = Format.parse((await connection.query('SELECT format FROM roomspan')).rows[0]);
  requireReadable(format);
  return format;
}

/** Brings the tables to the current format, inside the caller's transaction. Nodes that start together take turns. */
export async function migrate(connection: Connection): Promise<void> {
  const { sql } = connection;
  await sql.run(MIGRATION_LOCK);
  const format = await formatOf(connection);
  if (format === MIGRATIONS.length) return;
  if (format === 0)
    await connection.script('CREATE TABLE roomspan (format BIGINT NOT NULL); INSERT INTO roomspan VALUES (0)');
  await sql.run(WRITE_LOCK);
  for (const { shared, postgres = '' } of MIGRATIONS.slice(format))
    await connection.script(translated(shared) + postgres);
  await sql.run('UPDATE roomspan SET format = ?', MIGRATIONS.length);
}
