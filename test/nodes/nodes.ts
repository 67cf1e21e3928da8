import { onTestFailed, onTestFinished } from 'vitest';
import { type AppOptions, startApp } from '../../src/app.js';
import { loadConfig } from '../../src/config/load.js';
import { TOKEN } from '../support/api.js';
import { startProcess } from '../support/command.js';
import { install, memoryLog, type Setup } from '../support/relay.js';

async function installNode(database: string, setup: Setup) {
  const site = await install({ ...setup, storage: { url: database } });
  const status = async (): Promise<any> =>
    (await fetch(`${site.url}/console/api/status`, { headers: { authorization: `Bearer ${TOKEN}` } })).json();
  return {
    ...site,
    status,
    /** The accounts of each node, by its address. */
    owned: async (): Promise<Record<string, string[]>> =>
      Object.fromEntries((await status()).nodes.map(({ url, accounts }: any) => [url, accounts])),
  };
}

/** A node inside the test's process. Unless it is told otherwise, it hands over nothing to even the load. */
export async function startNode(database: string, setup: Setup, options: Partial<AppOptions> = {}) {
  const site = await installNode(database, setup);
  const { log, text } = memoryLog();
  const app = await startApp(await loadConfig(site.file), {
    log,
    version: '0.0.0',
    settledAfterMs: Infinity,
    ...options,
  });
  onTestFinished(app.stop);
  onTestFailed(() => void process.stderr.write(`The log of ${site.url}:\n${text()}\n`));
  return { ...site, log: text, stop: app.stop };
}

/** A node that can be killed and frozen. */
export async function spawnNode(database: string, setup: Setup) {
  const site = await installNode(database, setup);
  const running = await startProcess(site);
  onTestFailed(() => void process.stderr.write(`The log of ${site.url}:\n${running.output.stderr}\n`));
  return { ...site, log: () => running.output.stderr, kill: running.kill };
}
