import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { Sqlite } from '../../src/store/driver.js';
import { scratchFolder } from '../../test/support/basics.js';
import { COMMAND, roomspan as launch } from '../../test/support/command.js';
import { freePort } from '../../test/support/ports.js';
import { statusOf } from './http.js';
import { options } from './rounds.js';
import { usageOf } from './usage.js';

const PATIENCE_MS = 120_000;

/** Gives the time at which it first held. */
export async function until(what: string, holds: () => unknown, everyMs = 5): Promise<number> {
  const deadline = performance.now() + PATIENCE_MS;
  while (!(await holds())) {
    if (performance.now() > deadline) throw new Error(`waited in vain for ${what}`);
    await setTimeout(everyMs);
  }
  return performance.now();
}

/** A process that lasts until it is stopped, or the row ends. */
export function run(name: string, command: string[]) {
  const { pid, output, ended, kill } = launch([], { command, env: { NODE_ENV: undefined } });
  let hasEnded = false;
  ended.then(() => {
    hasEnded = true;
  });
  const stop = async () => void (await kill('SIGTERM'));
  // A profile is written only at an orderly end.
  onTestFinished(stop);
  const requireAlive = () => {
    if (hasEnded) throw new Error(`${name} ended:\n${(output.stdout + output.stderr).slice(-4000)}`);
  };
  return { name, pid: Number(pid), output, stop, requireAlive, ...usageOf(Number(pid)) };
}

async function serve(name: string, port: number, args: string[], readyPath = '/ready') {
  const began = performance.now();
  const running = run(name, [process.execPath, ...args]);
  const isReady = async () => {
    running.requireAlive();
    return (await statusOf(port, readyPath)) === 200;
  };
  return { ...running, port, startMs: (await until(`${name} to be ready`, isReady)) - began };
}

export type Server = Awaited<ReturnType<typeof serve>>;

export async function startExpress(answer = '[]') {
  const port = await freePort();
  return serve('Express', port, [join(import.meta.dirname, 'express.js'), String(port), answer]);
}

interface Config {
  server?: { port: number };
  accounts: Record<string, object>;
  bridges?: object;
}

/** A folder with a config in which nothing is paced, and everything else has its default. */
export async function installRoomspan({ accounts, server, ...rest }: Config, name = 'Roomspan') {
  const folder = scratchFolder();
  const [file, database] = [join(folder, 'roomspan.yaml'), join(folder, 'data/roomspan.db')];
  const port = server?.port ?? (await freePort());
  const unpaced = Object.entries(accounts).map(([key, account]) => [key, { ...account, rate_limit: 'off' }]);
  const config = { ...rest, server: { ...server, port, rate_limit: 'off' }, accounts: Object.fromEntries(unpaced) };
  writeFileSync(file, JSON.stringify(config, null, 1));

  const ask = (query: string): number => {
    const reader = new Sqlite(database, { readonly: true });
    try {
      return Number(reader.prepare(query).pluck().get());
    } finally {
      reader.close();
    }
  };
  /** Gives the time at which no delivery was left, whether waiting or dead. */
  const drained = () => until('the backlog to empty', () => ask('SELECT count(*) FROM deliveries') === 0);
  const profiling = options.profile ? ['--cpu-prof', '--cpu-prof-dir', options.profile] : [];
  const start = async (readyPath?: string) => ({
    ...(await serve(name, port, [...profiling, COMMAND, 'start', '--config', file], readyPath)),
    ask,
    drained,
  });
  return { database, start };
}

export const startRoomspan = async (config: Config, name?: string) => (await installRoomspan(config, name)).start();

export type Roomspan = Awaited<ReturnType<typeof startRoomspan>>;
