import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { viewState } from '../../src/store/state-view.js';
import { Store } from '../../src/store/store.js';
import { queryPostgres } from '../live/postgres.js';
import { startDiscord } from '../stand-ins/discord/index.js';
import { serve } from '../support/basics.js';
import { doctor, roomsOf } from '../support/checkup.js';
import { COMMAND, roomspan, startProcess } from '../support/command.js';
import { monitor, NO_PERMISSION, sending } from '../support/console.js';
import { newPostgresDatabase } from '../support/database.js';
import { bridgeDiscord, discordSetup } from '../support/discord.js';
import { ircAccount } from '../support/irc.js';
import { freePort } from '../support/ports.js';
import { install, localAccount, type Setup, startRelay } from '../support/relay.js';

const WEB = { accounts: { web: localAccount('lobby') } };
const TABLES = "SELECT 1 FROM pg_tables WHERE schemaname = 'public'";

async function run({ file }: { file: string }, ...args: string[]) {
  const ended = await roomspan([...args, '-c', file]).ended;
  expect(ended.stdout + ended.stderr).not.toMatch(/secret-word|\n +at /);
  return ended;
}

/** The config of a machine on which no node runs. */
const elsewhere = (relay: { database: string; url: string }, setup: Setup) =>
  install({ ...setup, server: { public_url: relay.url }, storage: { url: relay.database } });

test('status and the metrics show the nodes, and which has each account', async () => {
  const { relay } = await bridgeDiscord();
  const { nodes } = JSON.parse((await run(relay, 'status', '--json')).stdout);
  const owner = nodes.find(({ url }: any) => url !== relay.url);
  expect(owner).toMatchObject({ accounts: ['discord', 'web'], is_answering: false });
  const { code, stdout } = await run(relay, 'status');
  expect([code, stdout.split('\n')[0]]).toEqual([0, 'Roomspan 0.0.0 runs on 2 nodes, with 2 bridges.']);
  expect(stdout).toMatch(new RegExp(`${relay.url} +0.0.0 +up \\d+ s +0 accounts +gave this answer\n`));
  expect(stdout).toMatch(new RegExp(`discord +discord +online +${owner.url}\n`));
  expect((await monitor(relay.url).metrics()).roomspan_nodes).toBe(2);
});

test('status needs attention while a node runs with other bridges', async () => {
  const relay = await startRelay(WEB);
  const odd = await elsewhere(relay, {
    accounts: { web: localAccount('lobby', 'b') },
    bridges: { b: ['web/lobby', 'web/b'] },
  });
  await startProcess(odd);
  await expect
    .poll(() => run(relay, 'status'))
    .toMatchObject({ code: 2, stdout: expect.stringMatching(`${odd.url} .*bridges differ`) });
});

test('where no node runs, status, send and doctor use one that does', async () => {
  const discord = await startDiscord();
  const { relay } = await bridgeDiscord({ discord });
  const here = await elsewhere(relay, discordSetup(discord));
  expect(await run(here, 'status')).toMatchObject({ code: 0 });
  expect(await run(here, 'send', 'web/lobby', 'hello')).toMatchObject({ code: 0 });
  await expect.poll(() => discord.world.contents()).toEqual(['hello']);
  const { ok, stdout } = await doctor(here);
  expect(ok).toMatch(
    /storage: postgres:.* can be reached, and has 2 nodes: http.*running on other nodes.*discord: it is online/s,
  );
  expect(stdout).not.toContain('secret-word');
  await relay.stop();
  expect((await doctor(here)).ok).toContain('has no running node');
  expect(await run(here, 'send', 'web/lobby', 'x')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('roomspan start'),
  });
});

test('doctor and rooms leave an account alone that a node out of reach may have', async () => {
  const irc = await serve(() => {});
  let connections = 0;
  irc.server.on('connection', () => connections++);
  const setup = { accounts: { irc: ircAccount(irc.port, 'relay') } };
  const relay = await startRelay(
    { ...WEB, server: { node_url: `http://127.0.0.1:${await freePort()}` } },
    { ready: false },
  );
  const here = await elsewhere(relay, setup);
  expect((await doctor(here)).unchecked).toContain('irc: Roomspan is running, but no node answers from here');
  await expect(roomsOf(here, 'irc')).rejects.toThrow('no node answers from here');

  here.write({ ...setup, storage: { url: `postgres://u:secret-word@127.0.0.1:${await freePort()}/x` } });
  expect(await doctor(here)).toMatchObject({
    code: 1,
    failed: expect.stringMatching(
      /^storage: cannot open the database postgres:\/\/127.0.0.1:\d+\/x: nothing listens at its address$/,
    ),
  });
  expect(connections).toBe(0);
});

test('dead letters are listed, retried and dropped, with nodes and without', async () => {
  const { relay, web, faults, world } = await bridgeDiscord({ unpaced: true });
  faults.add({ on: sending('no'), answer: NO_PERMISSION, times: 2 });
  for (const text of ['no 1', 'no 2']) await web.post('lobby', text);
  await relay.drained();
  const [first] = JSON.parse((await run(relay, 'dead-letters', '--json')).stdout);
  expect((await run(relay, 'dead-letters', 'retry', first.id)).stdout).toBe('1 queued again\n');
  await expect.poll(() => world.contents()).toEqual(['no 1']);
  await relay.stop();
  expect((await run(relay, 'dead-letters', 'drop', '--all')).stdout).toBe('1 dropped\n');
  expect(relay.deadLetters()).toEqual([]);
});

test('no command but start makes or migrates tables', async () => {
  const site = await install(WEB);
  expect(await run(site, 'dead-letters')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('has not run on it yet'),
  });
  expect((await doctor(site)).ok).toContain('can be reached, and is empty');
  const copy = join(site.folder, 'copy');
  expect(await run(site, 'backup', copy)).toMatchObject({ code: 1, stderr: expect.stringContaining('pg_dump') });
  expect([existsSync(copy), site.query(TABLES)]).toEqual([false, []]);

  await (await Store.open(site.database)).close();
  for (const [format, cause] of [
    [4, 'an older format'],
    [99, 'a newer Roomspan'],
  ] as const) {
    await queryPostgres(site.database, `UPDATE roomspan SET format = ${format}`);
    expect(await run(site, 'dead-letters')).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
    expect(site.query('SELECT format FROM roomspan')).toEqual([{ format }]);
  }
});

test("an inspection reads the adapter's state, and cannot change it", async () => {
  const address = newPostgresDatabase();
  const view = viewState(address, 'a');
  expect(await view.get('key', z.string())).toBeUndefined();
  const store = await Store.open(address);
  await store.state('a').set('key', 'stored');
  await store.close();
  await view.set('key', 'changed');
  expect(await view.get('key', z.string())).toBe('stored');
});

test('pg is loaded by no command on SQLite, and not by check', async () => {
  const [sqlite, postgres] = [await install({ ...WEB, storage: { url: 'sqlite:a.db' } }), await install(WEB)];
  const [probe, found] = ['probe.cjs', 'found'].map((name) => join(sqlite.folder, name));
  writeFileSync(
    probe,
    `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(found)}, Object.keys(require.cache).join()))`,
  );
  const launch = ({ file }: { file: string }, ...args: string[]) =>
    roomspan([...args, '-c', file], { cwd: sqlite.folder, command: [process.execPath, '-r', probe, COMMAND] });
  const loadsPg = async (ended: Promise<{ code: number }>) => [
    (await ended).code,
    /[/\\]pg[/\\]/.test(readFileSync(found, 'utf8')),
  ];
  const relay = launch(sqlite, 'start');
  await relay.listening();
  for (const command of ['check', 'doctor', 'rooms web', 'send web/lobby hi', 'status', 'dead-letters', 'backup copy'])
    expect(await loadsPg(launch(sqlite, ...command.split(' ')).ended), command).toEqual([0, false]);
  expect(await monitor(sqlite.url).metrics()).not.toHaveProperty('roomspan_nodes');
  expect(await loadsPg(relay.kill('SIGTERM'))).toEqual([0, false]);
  expect(await loadsPg(launch(postgres, 'check').ended)).toEqual([0, false]);
  expect(await loadsPg(launch(postgres, 'doctor').ended)).toEqual([0, true]);
});
