import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFailed, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { type App, type AppOptions, startApp } from '../../src/app.js';
import { loadConfig } from '../../src/config/load.js';
import { isPostgres } from '../../src/store/postgres/address.js';
import { isReady, type LoginName, satori, TOKEN } from './api.js';
import { eventually, scratchFolder } from './basics.js';
import { isOnPostgres, newPostgresDatabase, queryDatabase, writeEmptyDatabase } from './database.js';
import { freePort } from './ports.js';

export interface Setup {
  server?: Record<string, unknown>;
  storage?: Record<string, unknown>;
  media?: Record<string, unknown>;
  log?: Record<string, unknown>;
  accounts: Record<string, unknown>;
  /** Each bridge, or only its rooms. */
  bridges?: Record<string, object>;
}

/** A folder with a config file, and a view of the database that Roomspan keeps there. */
export async function install(setup: Setup) {
  const folder = scratchFolder();
  const file = join(folder, 'roomspan.yaml');
  const port = setup.server?.port ?? (await freePort());
  const url = `http://127.0.0.1:${port}`;
  const storageUrl = (setup.storage?.url as string | undefined) ?? (isOnPostgres() ? newPostgresDatabase() : undefined);
  const write = ({ server, bridges = {}, ...given }: Setup) => {
    const sections = { ...given, ...(storageUrl && { storage: { url: storageUrl, ...given.storage } }) };
    const named = Object.fromEntries(
      Object.entries(bridges).map(([name, rooms]) => [name, Array.isArray(rooms) ? { rooms } : rooms]),
    );
    writeFileSync(
      file,
      stringify({ server: { port, token: TOKEN, public_url: url, ...server }, ...sections, bridges: named }),
    );
  };
  write(setup);
  const databaseFile = join(folder, 'data', 'roomspan.db');
  const database = storageUrl && isPostgres(storageUrl) ? storageUrl : databaseFile;
  const query = (statement: string) => queryDatabase(database, statement);
  const waiting = () => query('SELECT task FROM deliveries WHERE dead_at IS NULL').length;
  return {
    folder,
    file,
    write,
    url,
    databaseFile,
    database,
    query,
    waiting,
    web: satori(url),
    as: (login: LoginName) => satori(url, login),
    ready: () => eventually(() => isReady(url)),
    drained: () => eventually(() => waiting() === 0),
    deadLetters: (): string[] =>
      query('SELECT cause FROM deliveries WHERE dead_at IS NOT NULL').map((row) => row.cause),
  };
}

export function memoryLog() {
  const lines: string[] = [];
  const at = (level: string) => (message: string) => void lines.push(`${level}: ${message}`);
  const log = { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error'), child: () => log };
  return { log, text: () => lines.join('\n') };
}

/** The whole application, inside the test's process. On PostgreSQL a second node, which the test never calls, has the accounts. */
export async function startRelay(
  setup: Setup,
  { ready = true, ...options }: Partial<AppOptions> & { ready?: boolean } = {},
) {
  const installed = await install(setup);
  if (!setup.storage?.url && !isOnPostgres()) writeEmptyDatabase(installed.databaseFile);
  const { log, text } = memoryLog();
  const ports = isPostgres(installed.database) ? [await freePort(), undefined] : [undefined];
  const apps: App[] = [];
  const configOf = async (port: number | undefined) => {
    const config = await loadConfig(installed.file);
    return port ? { ...config, server: { ...config.server, port } } : config;
  };
  const start = async () => {
    for (const port of ports)
      apps.push(await startApp(await configOf(port), { log, version: '0.0.0', settledAfterMs: Infinity, ...options }));
    if (ready) await installed.ready();
  };
  const stop = async () => {
    await Promise.all(apps.map((app) => app.stop()));
    apps.length = 0;
  };
  onTestFinished(stop);
  onTestFailed(() => void process.stderr.write(`Roomspan's log:\n${text()}\n`));
  await start();
  const reload = async (next: Setup) => {
    installed.write(next);
    for (const [n, app] of apps.entries()) await app.reload(await configOf(ports[n]));
  };
  return { ...installed, log: text, start, stop, reload, restart: () => stop().then(start) };
}

export const localAccount = (...rooms: string[]) => ({ adapter: 'local', rooms, visitors: rooms });

/** An account for the local account `user_id` of the Roomspan at `endpoint`. */
export const satoriAccount = (endpoint: string, user_id: string) => ({
  adapter: 'satori',
  endpoint,
  token: TOKEN,
  platform: 'local',
  user_id,
});
