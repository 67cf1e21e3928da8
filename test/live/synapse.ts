import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { stringify } from 'yaml';
import { DOMAIN, matrixAccount } from '../support/matrix-account.js';
import { freePort } from '../support/ports.js';
import { installPython } from './python.js';

const VERSION = '1.163.2';
const START_TIMEOUT_MS = 120_000;

function homeserverConfig(folder: string, port: number) {
  const unlimited = { per_second: 1000, burst_count: 1000 };
  return {
    server_name: DOMAIN,
    listeners: [{ port, bind_addresses: ['127.0.0.1'], type: 'http', tls: false, resources: [{ names: ['client'] }] }],
    database: { name: 'sqlite3', args: { database: join(folder, 'synapse.db') } },
    media_store_path: join(folder, 'media'),
    signing_key_path: join(folder, 'signing.key'),
    macaroon_secret_key: 'only-for-tests',
    app_service_config_files: [join(folder, 'matrix-registration.yaml')],
    // It talks to no other host.
    report_stats: false,
    trusted_key_servers: [],
    federation_domain_whitelist: [],
    // For the tests' people. The application service is exempt through its registration.
    enable_registration: true,
    enable_registration_without_verification: true,
    bcrypt_rounds: 4,
    rc_message: unlimited,
    rc_login: { address: unlimited, account: unlimited, failed_attempts: unlimited },
    rc_registration: unlimited,
    rc_room_creation: unlimited,
    rc_joins: { local: unlimited },
    rc_invites: { per_room: unlimited, per_user: unlimited, per_issuer: unlimited },
  };
}

export const installSynapse = () => installPython(`synapse-${VERSION}`, [`matrix-synapse==${VERSION}`]);

/** A real Synapse on loopback, with the registration file that the built command writes. */
export async function startSynapse(settings: object = {}) {
  const python = installSynapse();
  const folder = mkdtempSync(join(tmpdir(), 'roomspan-synapse-'));
  const [port, relayPort] = [await freePort(), await freePort()];
  const url = `http://127.0.0.1:${port}`;
  const matrix = matrixAccount(url);
  writeFileSync(join(folder, 'roomspan.yaml'), stringify({ server: { port: relayPort }, accounts: { matrix } }));
  execFileSync(process.execPath, [resolve('dist/src/cli/main.js'), 'registration', 'matrix'], { cwd: folder });
  writeFileSync(join(folder, 'homeserver.yaml'), stringify({ ...homeserverConfig(folder, port), ...settings }));

  const command = ['-m', 'synapse.app.homeserver', '--config-path', 'homeserver.yaml'];
  execFileSync(python, [...command, '--generate-keys'], { cwd: folder });
  let end = await launch(python, command, folder, url);
  const stop = async () => {
    await end();
    rmSync(folder, { recursive: true, force: true });
  };
  const restartWith = async (registration: string) => {
    await end();
    copyFileSync(registration, join(folder, 'matrix-registration.yaml'));
    end = await launch(python, command, folder, url);
  };
  return { url, relayPort, stop, restartWith };
}

/** Gives a function that ends the process. */
async function launch(python: string, command: string[], folder: string, url: string) {
  const child = spawn(python, command, { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(child, 'exit');
  let log = '';
  child.stderr.on('data', (text) => {
    log = (log + text).slice(-4000);
  });
  const stop = async () => {
    child.kill('SIGKILL');
    await exited;
  };
  const deadline = Date.now() + START_TIMEOUT_MS;
  while (!(await fetch(`${url}/health`).catch(() => undefined))?.ok) {
    if (child.exitCode !== null || Date.now() > deadline) {
      await stop();
      throw new Error(`Synapse did not start:\n${log}`);
    }
    await setTimeout(200);
  }
  return stop;
}
