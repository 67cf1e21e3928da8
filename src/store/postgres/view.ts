import PQueue from 'p-queue';
import { z } from 'zod';
import type { SetupError } from '../../base/errors.js';
import type { Sql } from '../database.js';
import { Roster } from '../roster.js';
import { Connection } from './connection.js';
import { cannotOpen } from './database.js';
import { formatOf } from './schema.js';
import { LONGEST_SILENCE_MS } from './session.js';

/** A command looks at all accounts at once, and must not use up the connections that the nodes need. */
const turns = new PQueue({ concurrency: 1 });
/** A host that does not answer is waited for only once. */
const faults = new Map<string, SetupError>();

function look<T>(address: string, read: (connection: Connection) => Promise<T>): Promise<T> {
  return turns.add(async () => {
    if (faults.has(address)) throw faults.get(address);
    let connection: Connection | undefined;
    try {
      connection = await Connection.open(address, LONGEST_SILENCE_MS);
      return await read(connection);
    } catch (error) {
      const fault = cannotOpen(address, error);
      if (!connection) faults.set(address, fault);
      throw fault;
    } finally {
      await connection?.close();
    }
  });
}

const profilesOf = async (sql: Sql) => (await new Roster(sql).living()).map(({ profile }) => profile);

/** Changes nothing, and throws whatever would keep a node from starting. Format 0 means that none ever has. */
export function survey(address: string): Promise<{ format: number; profiles: string[] }> {
  return look(address, async (connection) => {
    const format = await formatOf(connection);
    return { format, profiles: format > 0 ? await profilesOf(connection.sql) : [] };
  });
}

export function readState(address: string, key: string): Promise<string | undefined> {
  const Row = z.object({ value: z.string() });
  return look(address, async ({ sql }) => (await sql.all(Row, 'SELECT value FROM state WHERE key = ?', key))[0]?.value);
}
