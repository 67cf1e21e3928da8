import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { scratchFolder, serve } from '../support/basics.js';

const SQLITE = 'node_modules/better-sqlite3';

export async function run(cwd: string, [program, ...args]: string[], env = process.env): Promise<string> {
  const running = promisify(execFile)(program, args, { cwd, env, maxBuffer: Number.POSITIVE_INFINITY });
  return (await running.catch((error) => Promise.reject(new Error(error.message + error.stdout)))).stdout.trim();
}

/** A folder in which SQLite's install script finds the checkout's binary, as if it had been downloaded. */
async function offerSqliteBinary(): Promise<string> {
  const folder = scratchFolder();
  const { version } = JSON.parse(readFileSync(`${SQLITE}/package.json`, 'utf8'));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  await run(SQLITE, ['tar', '-czf', join(folder, name), 'build/Release/better_sqlite3.node']);
  return folder;
}

/** `npm install` with its scripts on. What they download from elsewhere than the registry is refused on loopback. */
export async function npmInstall(cwd: string, ...args: string[]): Promise<void> {
  const { server, url } = await serve(() => {});
  server.on('connect', (_, socket) => socket.on('error', () => {}).end('HTTP/1.1 403 Forbidden\r\n\r\n'));
  const registry = new URL(await run(cwd, ['npm', 'config', 'get', 'registry'])).hostname;
  const hasProxy = process.env.https_proxy || process.env.HTTPS_PROXY;
  // What `npm run` has set for the checkout is nothing that a user would have.
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_(?!config_)|^npm_config_.*prefix/.test(name));
  await run(cwd, ['npm', 'install', '--prefer-offline', ...args], {
    ...Object.fromEntries(inherited),
    ...(!hasProxy && { https_proxy: url, no_proxy: registry }),
    npm_config_better_sqlite3_local_prebuilds: await offerSqliteBinary(),
  });
}
