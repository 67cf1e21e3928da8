// What a message costs on PostgreSQL, with one node and with three. docs/guide/nodes.md works on from these figures.
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import { expect, onTestFinished } from 'vitest';
import { queryPostgres, startPostgres } from '../../test/live/postgres.js';
import { wireTo } from '../../test/nodes/wire.js';
import { newPostgresDatabase } from '../../test/support/database.js';
import { rounded } from '../report/table.js';
import { flood, requestFor } from '../support/http.js';
import { TEXT } from '../support/local.js';
import { interleave, note, range, row } from '../support/rounds.js';
import { startRoomspan, until } from '../support/servers.js';
import { usageOf } from '../support/usage.js';

const [ACCOUNTS, BRIDGES, ROUND_MS] = [6, 192, 4000];
const USE = `SELECT pg_wal_lsn_diff(pg_current_wal_lsn(), '0/0') AS wal, pg_database_size(current_database()) AS size,
  (SELECT count(*) FROM history WHERE channel LIKE 'to-%') AS copies`;

/** Each bridge joins rooms of two accounts, so with three nodes most messages change nodes. */
const accountOf = (n: number) => `web${n % ACCOUNTS}`;
const ends = range(BRIDGES).map((n) => [`${accountOf(n)}/from-${n}`, `${accountOf(n + 1)}/to-${n}`]);
const roomsOf = (account: string) =>
  ends.flat().flatMap((room) => (room.startsWith(account) ? room.split('/')[1] : []));
const config = {
  accounts: Object.fromEntries(
    range(ACCOUNTS).map((n) => [accountOf(n), { adapter: 'local', rooms: roomsOf(accountOf(n)) }]),
  ),
  bridges: Object.fromEntries(ends.map((rooms, n) => [`b${n}`, { rooms }])),
};
const requests = range(BRIDGES).map((n) =>
  requestFor(
    'message.create',
    { 'satori-platform': 'local', 'satori-user-id': accountOf(n) },
    { channel_id: `from-${n}`, content: TEXT },
  ),
);

const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);

/** Samples whether any node holds the write lock. Gives a function that ends it, and gives the share of the time. */
async function watchLock(database: string) {
  const client = new pg.Client({ connectionString: database, pipeline: true });
  await client.connect();
  const held = "SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND classid = 'roomspan'::regclass AND granted";
  const samples: Promise<number>[] = [];
  const sampling = setInterval(() => samples.push(client.query(held).then(({ rows }) => Math.min(1, rows.length))), 40);
  return async () => {
    clearInterval(sampling);
    const taken = await Promise.all(samples);
    await client.end();
    return sum(taken) / taken.length;
  };
}

/** `url` is the nodes' way to the database. */
async function startNodes(count: number, database: string, url = database) {
  const nodes = await Promise.all(range(count).map(() => startRoomspan({ ...config, storage: { url } })));
  const first = async (statement: string) => (await queryPostgres(database, statement))[0];
  const shares = "SELECT count(DISTINCT node) AS n FROM owners WHERE account LIKE 'web%' AND report IS NOT NULL";
  await until('the accounts to spread', async () => Number((await first(shares)).n) === count, 200);
  await setTimeout(count > 1 ? 3000 : 0);
  let turn = 0;
  /** All calls go to one node, which passes on those for the others' accounts. */
  const post = async () => {
    const [before, lockShare, began] = [await first(USE), await watchLock(database), performance.now()];
    const posted = await flood(nodes[0].port, () =>
      performance.now() - began < ROUND_MS ? requests[turn++ % BRIDGES] : undefined,
    );
    const ended = await until('the backlog to empty', async () => !(await first('SELECT 1 FROM backlog')), 50);
    const [locked, after] = [await lockShare(), await first(USE)];
    expect(after.copies - before.copies, 'copies').toBe(posted);
    return {
      posted,
      perSecond: (posted * 1000) / (ended - began),
      locked,
      lockMs: (locked * (ended - began)) / posted,
      logKb: (after.wal - before.wal) / posted / 1000,
      storedKb: (after.size - before.size) / posted / 1000,
    };
  };
  await post();
  return { name: `${count} on PostgreSQL`, nodes, post };
}

row('a message on PostgreSQL', async () => {
  const postgres = await startPostgres();
  onTestFinished(postgres.stop);
  const sides = [];
  for (const count of [1, 3]) sides.push(await startNodes(count, newPostgresDatabase(postgres.url)));
  const children = `/proc/${postgres.pid()}/task/${postgres.pid()}/children`;
  const medians = await interleave('nodes', sides, async ({ nodes, post }) => {
    const backends = readFileSync(children, 'utf8').trim().split(' ').map(Number).map(usageOf);
    // A vacuum's process ends by itself, and its time is then left out.
    const timeOf = (process: { cpuMs(): number }) =>
      Promise.resolve()
        .then(process.cpuMs)
        .catch(() => Number.NaN);
    const read = () => Promise.all([nodes, backends].map((processes) => Promise.all(processes.map(timeOf))));
    const before = await read();
    const { posted, ...readings } = await post();
    const [nodeMs, databaseMs] = (await read()).map(
      (times, side) => sum(times.map((ms, n) => ms - before[side][n] || 0)) / posted,
    );
    return { ...readings, nodeMs, databaseMs };
  });
  for (const [n, { name, nodes }] of sides.entries()) {
    note(
      `${name}, medians: ${Object.entries(medians[n])
        .map(([key, value]) => `${key} ${rounded(value)}`)
        .join(', ')}`,
    );
    await Promise.all(nodes.map(({ stop }) => stop()));
  }

  // A node writes to its session only when it needs an answer to go on, so each chunk there is one round trip.
  const database = newPostgresDatabase(postgres.url);
  const wire = await wireTo(database);
  const sessions = new Set();
  let trips = 0;
  wire.cutWithin = (chunk, connection) => {
    if (chunk.includes('LISTEN ')) sessions.add(connection);
    if (sessions.has(connection)) trips++;
    return undefined;
  };
  const counted = await startNodes(3, database, wire.url);
  trips = 0;
  const { posted } = await counted.post();
  note(`round trips under the write lock: ${rounded(trips / posted)} for each message`);
  return {};
});
