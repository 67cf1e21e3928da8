import { expect } from 'vitest';
import { Sqlite } from '../../src/store/driver.js';
import { call, comparePosting, localBridges, TEXT } from '../support/local.js';
import { figureOf, range, row } from '../support/rounds.js';
import { installRoomspan } from '../support/servers.js';
import { upTo } from '../support/sql.js';

const bridges = 32;
/** The tables that keep a relayed message, and their columns that hold snowflakes. */
const IDS = { messages: ['id'], parts: ['message_id', 'platform_id'], receipts: ['message_id', 'id'] };
const MINUTE_IN_SNOWFLAKES = 60_000 * 2 ** 22;

/** Repeats the stored messages once for each earlier minute, so that the rows are what Roomspan itself writes. */
function multiply(file: string, times: number): void {
  const database = new Sqlite(file).exec('PRAGMA journal_mode = OFF; PRAGMA cache_size = -1000000');
  for (const [table, ids] of Object.entries(IDS)) {
    const columns = database.prepare<[], string>(`SELECT name FROM pragma_table_info('${table}')`).pluck().all();
    const values = columns.map((name) =>
      ids.includes(name) ? `${name} - (${times} - n) * ${MINUTE_IN_SNOWFLAKES}` : name,
    );
    database.exec(`
      CREATE TEMP TABLE real_${table} AS SELECT * FROM ${table};
      ${upTo(times - 1)} INSERT INTO ${table} SELECT ${values} FROM ns CROSS JOIN real_${table}`);
  }
  database.close();
}

async function startWith(messages: number) {
  const installed = await installRoomspan(localBridges(bridges), `${messages}`);
  const first = await installed.start();
  await Promise.all(
    range(bridges).map((n) => call(first, 'message.create', { channel_id: `from-${n}`, content: TEXT })),
  );
  await first.drained();
  await first.stop();
  multiply(installed.database, messages / bridges);
  return { ...(await installed.start()), bridges, messages };
}

row('a million mapped messages beside 100,000', async () => {
  const sides = [await startWith(1_000_000), await startWith(100_000)];
  const readings = await comparePosting('mapped', sides);
  for (const { ask, messages } of sides) expect(ask('SELECT count(*) FROM parts')).toBeGreaterThan(2 * messages);
  return { mapped: figureOf(readings, 'cpuMicros') };
});
