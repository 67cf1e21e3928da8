import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import { freePort } from '../support/ports.js';
import { findProgram } from './programs.js';

/** Debian keeps the server's programs off the path, in a folder for each version. */
const DEBIAN = '/usr/lib/postgresql';
const versions = () => (existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, 'bin')) : []);

export async function queryPostgres(url: string, statement: string, values?: unknown[]): Promise<any[]> {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  try {
    return (await client.query(statement, values)).rows;
  } finally {
    await client.end();
  }
}

/** A real PostgreSQL on loopback. `url` is that of a role that may create databases, and is no superuser. */
export async function startPostgres({ syncs = true } = {}) {
  const programs = dirname(realpathSync(findProgram('INITDB', ['initdb'], ['postgresql'], versions)));
  const [folder, port] = [mkdtempSync(join(tmpdir(), 'roomspan-postgres-')), await freePort()];
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody']));
  // It refuses to run as root.
  const options = { cwd: folder, ...(process.getuid?.() === 0 && { uid: id('-u'), gid: id('-g') }) };
  if (options.uid && options.gid) chownSync(folder, options.uid, options.gid);
  const creation = ['-D', folder, '-U', 'admin', '-A', 'trust', '-E', 'UTF8', '--locale=C.UTF-8', '--no-sync'];
  execFileSync(join(programs, 'initdb'), creation, { ...options, stdio: 'pipe' });
  const admin = `postgres://admin@127.0.0.1:${port}/postgres`;

  let running: { child: ReturnType<typeof spawn>; exited: Promise<unknown> };
  const start = async () => {
    const settings = ['-D', folder, '-p', String(port), '-h', '127.0.0.1', '-k', '', ...(syncs ? [] : ['-F'])];
    const child = spawn(join(programs, 'postgres'), settings, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
    running = { child, exited: once(child, 'exit') };
    let log = '';
    child.stderr.on('data', (text) => {
      log = (log + text).slice(-4000);
    });
    while (!(await queryPostgres(admin, 'SELECT 1').catch(() => undefined))) {
      if (child.exitCode !== null) throw new Error(`PostgreSQL did not start:\n${log}`);
      await setTimeout(50);
    }
  };
  /** After a `crash` it recovers from its log at the next start. */
  const halt = async (how: 'fast' | 'crash' = 'fast') => {
    running.child.kill(how === 'fast' ? 'SIGINT' : 'SIGQUIT');
    await running.exited;
  };
  await start();
  await queryPostgres(admin, 'CREATE ROLE roomspan LOGIN CREATEDB');
  return {
    url: `postgres://roomspan:secret-word@127.0.0.1:${port}/postgres`,
    admin,
    port,
    psql: join(programs, 'psql'),
    pid: () => running.child.pid,
    start,
    halt,
    async stop() {
      await halt('crash');
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
