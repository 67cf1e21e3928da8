import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { Sqlite } from '../../src/store/driver.js';
import { MIGRATIONS } from '../../src/store/migrations.js';
import { Connection } from '../../src/store/postgres/connection.js';
import { Store } from '../../src/store/store.js';
import { bytesAt } from '../contract/sides.js';
import { frozen, writeSqlite } from '../formats/frozen.js';
import { queryPostgres, startPostgres } from '../live/postgres.js';
import { inTerminal } from '../live/terminal.js';
import { startDiscord } from '../stand-ins/discord/index.js';
import { download } from '../support/api.js';
import { roomspan, startProcess } from '../support/command.js';
import { monitor, sending } from '../support/console.js';
import { newPostgresDatabase, queryDatabase } from '../support/database.js';
import { discordSetup } from '../support/discord.js';
import { listen } from '../support/events.js';
import { freePort } from '../support/ports.js';
import { install, localAccount, startRelay } from '../support/relay.js';
import { visitor } from '../support/visitor.js';

const ON_SQLITE = { storage: { url: 'sqlite:data/roomspan.db' } };
const WEB = { accounts: { web: localAccount('lobby') } };
const upTo = (count: number) => `WITH RECURSIVE ns (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM ns WHERE n < ${count})`;
const MANY_MESSAGES = `${upTo(3001)} INSERT INTO messages (id, account, channel, source, author, content, revised_at)
  SELECT n, 'web', 'lobby', 'platform', '{}', printf('%.200c', 'x'), 0 FROM ns;`;

async function migrate({ file }: { file: string }, to: string, env?: object) {
  const ended = await roomspan(['migrate', '--to', to, '-c', file], { env }).ended;
  expect(ended.stdout + ended.stderr).not.toMatch(/secret-word|\n +at /);
  return ended;
}

async function holding(sql: string) {
  const site = await install({ ...WEB, ...ON_SQLITE });
  writeSqlite(site.databaseFile, sql);
  return site;
}

const tablesIn = (address: string) => queryDatabase(address, "SELECT 1 FROM pg_tables WHERE schemaname = 'public'");
const refusal = (cause: string | RegExp) => ({ code: 1, stdout: '', stderr: expect.stringMatching(cause) });

/** Compares every value of every table. */
async function expectSameRows(file: string, address: string) {
  const [source, target] = [new Sqlite(file).defaultSafeIntegers(), await Connection.open(address)];
  onTestFinished(() => target.close().then(() => void source.close()));
  const spelled = (value: any) => (Buffer.isBuffer(value) ? createHash('sha1').update(value).digest('hex') : value);
  const sorted = (rows: any[]) =>
    rows
      .map((row) =>
        JSON.stringify(
          Object.entries(row)
            .map(([k, v]) => [k, typeof v, String(spelled(v))])
            .sort(),
        ),
      )
      .sort();
  const tables = source.prepare("SELECT name FROM sqlite_schema WHERE type = 'table' AND name <> 'sqlite_sequence'");
  for (const table of tables.pluck().all()) {
    const all = `SELECT * FROM ${table}`;
    expect(sorted(await target.sql.all(z.unknown(), all)), `${table}`).toEqual(sorted(source.prepare(all).all()));
  }
}

test('a relay goes on after the move: queue, id map, signed links, files and event numbers', async () => {
  const discord = await startDiscord();
  const { world, faults } = discord;
  const setup = discordSetup(discord, { rate_limit: 'off' });
  discord.limits.isOn = false;
  const site = await install({ ...setup, ...ON_SQLITE });
  const before = await startProcess(site);
  const bytes = randomBytes(2_500_000);
  const upload = await site.web.upload(bytes, 'application/octet-stream', 'a.bin');
  await site.web.post('other', `<file src="${upload}"/>`);
  const first = await site.web.post('lobby', 'first');
  await site.drained();
  const link = (await visitor(site.url, 'other').messages())[0].files[0].path;
  const seen = (await listen(site.url, { sn: 0 })).next('message-created', ({ message }) => message.id === first);
  const { sn } = await seen;
  const recover = faults.add({ on: sending('waits'), answer: { status: 503 }, times: Infinity });
  for (const text of ['waits 1', 'waits 2']) await site.web.post('lobby', text);
  await expect.poll(() => site.web.texts('mirror')).toHaveLength(3);

  const url = newPostgresDatabase();
  expect(await migrate(site, url)).toMatchObject(refusal('another process is using it; stop Roomspan first'));
  await before.kill('SIGTERM');
  const moved = await migrate(site, url);
  expect(moved).toMatchObject({ code: 0, stderr: expect.stringMatching(/^( *\d+% [\w ]+\n)+$/) });
  expect(moved.stdout).toMatch(
    /^Moved \d+ rows, with 4 messages and 1 file, to postgres:.*storage\.url.*Do not start/s,
  );
  recover();
  site.write({ ...setup, storage: { url } });
  await startProcess(site);

  await site.web.edit('lobby', first, 'edited');
  await site.web.post('lobby', 'new');
  await expect.poll(async () => (await monitor(site.url).read('status')).waiting).toBe(0);
  expect(world.contents()).toEqual(['edited', 'waits 1', 'waits 2', 'new']);
  expect(queryDatabase(url, 'SELECT * FROM backlog')).toEqual([]);
  expect([(await bytesAt(site.url + link)).equals(bytes), (await download(site.url, upload)).equals(bytes)]).toEqual([
    true,
    true,
  ]);
  const resumed = await listen(site.url, { sn });
  const inLobby = () =>
    resumed.events.filter(({ type, channel }) => type === 'message-created' && channel.id === 'lobby');
  await expect.poll(() => inLobby().map(({ message }) => message.content)).toEqual(['waits 1', 'waits 2', 'new']);
});

test.each(MIGRATIONS.map((_, index) => index + 1))(
  'format %i moves whole, and its file stays as it is',
  async (format) => {
    const [site, url] = [await holding(frozen(format)), newPostgresDatabase()];
    const bytes = readFileSync(site.databaseFile);
    expect(await migrate(site, url)).toMatchObject({ code: 0 });
    expect(readFileSync(site.databaseFile).equals(bytes)).toBe(true);
    // The migration to format 4 stamps these with the time at which it runs.
    const unstamp = 'UPDATE files SET held_at = 0 WHERE held_at IS NOT NULL';
    await (await Store.open(site.databaseFile)).close();
    if (format < 4) {
      writeSqlite(site.databaseFile, unstamp);
      await queryPostgres(url, unstamp);
    }
    await expectSameRows(site.databaseFile, url);
  },
);

test('many rows, NULs, the largest id, and the counter of events that have all expired', async () => {
  const site = await holding(`${frozen(5)} ${MANY_MESSAGES} DELETE FROM events;
    UPDATE messages SET content = 'a' || char(0, 1, 1, 2, 0) || '?$1''\\😀', id = 9223372036854775807 WHERE id = 7;
    ${upTo(7)} INSERT INTO file_chunks SELECT 1, n, randomblob((n - 1) * 150000) FROM ns WHERE n > 1;
    INSERT INTO file_chunks VALUES (2, 0, x'');`);
  const url = newPostgresDatabase();
  expect(await migrate(site, url)).toMatchObject({ code: 0 });
  await (await Store.open(site.databaseFile)).close();
  await expectSameRows(site.databaseFile, url);
  expect(queryDatabase(url, 'SELECT last_event FROM ledger')).toEqual([{ last_event: 13 }]);
});

test('a move that is cut off leaves the target empty, and can be repeated', async () => {
  const [site, url] = [await holding(frozen(5) + MANY_MESSAGES), newPostgresDatabase()];
  const flaky = createServer((client) => {
    const server = connect(Number(new URL(url).port), '127.0.0.1');
    for (const [from, to] of [
      [client, server],
      [server, client],
    ])
      from
        .on('error', () => {})
        .on('close', () => to.destroy())
        .pipe(to);
    client.on('data', () => client.bytesRead > 400_000 && client.destroy());
  });
  await once(flaky.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void flaky.close());
  const through = Object.assign(new URL(url), { port: (flaky.address() as any).port }).href;
  expect(await migrate(site, through)).toMatchObject(
    refusal(/% messages\n.*Nothing was moved, and it can be repeated/s),
  );
  expect(tablesIn(url)).toEqual([]);
  expect(await migrate(site, url)).toMatchObject({ code: 0 });
  expect(await migrate(site, url)).toMatchObject(refusal(/holds a relay's data already \(messages: 3004\)/));
});

test('a row that does not fit, or a foreign table, is named, and nothing is moved', async () => {
  const url = newPostgresDatabase();
  const long =
    "INSERT INTO parts (account, channel, platform_id, message_id) VALUES ('web', 'lobby', hex(randomblob(4000)), 77);";
  expect(await migrate(await holding(frozen(5) + long), url)).toMatchObject(
    refusal(/a row of the table parts \(platform_id has 8000 bytes, message_id is 77\) does not fit/),
  );
  expect(await migrate(await holding(`${frozen(5)} CREATE TABLE "my notes" (a);`), url)).toMatchObject(
    refusal('a table "my notes" that is not Roomspan'),
  );
  expect(tablesIn(url)).toEqual([]);
});

test('a target with nodes is refused, and one that was tried out until it is emptied', async () => {
  const [site, tried] = [await holding(frozen(5)), await startRelay(WEB)];
  expect(await migrate(site, tried.database)).toMatchObject(refusal('Roomspan is running on postgres://127.0.0.1'));
  expect(await migrate(tried, newPostgresDatabase())).toMatchObject(refusal('is on PostgreSQL already'));
  await tried.stop();
  expect(await migrate(site, tried.database)).toMatchObject(refusal(/messages: 0.*dropdb.*DROP SCHEMA/s));
  await queryPostgres(tried.database, 'DROP SCHEMA public CASCADE; CREATE SCHEMA public');
  expect(await migrate(site, tried.database)).toMatchObject({ code: 0 });
});

test('bad addresses and a missing source are refused, without the password', async () => {
  const [site, url] = [await holding(frozen(5)), newPostgresDatabase()];
  for (const [to, cause] of [
    ['mysql://u:secret-word@127.0.0.1/x', '^--to must be like postgres://'],
    ['postgres://u:secret-word/@127.0.0.1/x', '^--to must be like .* %2F'],
    [`postgres://u:secret-word@127.0.0.1:${await freePort()}/x`, 'nothing listens at its address'],
    [`${url}_absent`, 'does not exist'],
  ]) {
    expect(await migrate(site, to)).toMatchObject(refusal(cause));
  }
  const unused = await install({ ...WEB, ...ON_SQLITE });
  expect(await migrate(unused, url)).toMatchObject(refusal('there is nothing to move'));
  expect(readdirSync(unused.folder)).toEqual(['roomspan.yaml']);
});

test('the password can come from PGPASSWORD', async () => {
  const server = await startPostgres();
  onTestFinished(server.stop);
  const url = newPostgresDatabase(server.url).replace(':secret-word', '');
  await queryPostgres(server.admin, "ALTER ROLE roomspan PASSWORD 'secret-word /#?%'");
  const [{ hba_file }] = await queryPostgres(server.admin, 'SHOW hba_file');
  writeFileSync(hba_file, 'host all admin 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n');
  await server.halt().then(server.start);
  const site = await holding(frozen(5));
  expect(await migrate(site, url)).toMatchObject(refusal('needs a password.*PGPASSWORD'));
  expect(await migrate(site, url, { PGPASSWORD: 'wrong' })).toMatchObject(refusal('password authentication failed'));
  expect(await migrate(site, url, { PGPASSWORD: 'secret-word /#?%' })).toMatchObject({ code: 0 });
});

test('a terminal gets a bar', async () => {
  const site = await holding(frozen(5) + MANY_MESSAGES);
  const terminal = inTerminal(['migrate', '--to', newPostgresDatabase()], site.folder);
  expect(await terminal.ended).toBe(0);
  expect(terminal.screen()).toMatch(/\r█+░+ +\d+% messages\r[^\n]*█{30} 100% [^\n]*\rMoved 3050 rows/);
});
