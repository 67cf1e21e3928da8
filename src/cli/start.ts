import { existsSync } from 'node:fs';
import { isatty } from 'node:tty';
import { startApp } from '../app.js';
import { codeOf, SetupError } from '../base/errors.js';
import { within } from '../base/time.js';
import { type Config, loadConfig } from '../config/load.js';
import { warningsOf } from './check.js';
import { DEFAULT_CONFIG, packageFile, version } from './files.js';
import { createLog } from './log.js';
import { ConfigFollower } from './reloading.js';
import { collectWhileStreaming, shrinkHeapSoon } from './start-heap.js';

/** Longer than any call to a platform may take. What is cut off is settled at the next start. */
const LONGEST_STOP_MS = 45_000;
const LOOKALIKES = ['roomspan.yml', 'roomspan.json', 'roomspan.yaml.txt'];

function loadDemo(): Promise<Config> {
  const lookalike = LOOKALIKES.find((file) => existsSync(file));
  if (lookalike)
    throw new SetupError(`found ${lookalike} but no ${DEFAULT_CONFIG}; rename it, or pass --config ${lookalike}`);
  return loadConfig(packageFile('config/demo.yaml'), { folder: '.' });
}

function greeting(config: Config, url: string, isDemo: boolean): string {
  const pages = config.accounts.flatMap(({ name, configured }) => configured.pages?.(name) ?? []);
  const lines = [
    isDemo ? `There is no ${DEFAULT_CONFIG} here, so this is the demo: two local rooms, bridged.` : '',
    `Roomspan is listening on ${url}`,
    `Console: ${config.server.publicUrl ?? url}/console/`,
    ...pages.map((path) => `Chat page: ${config.server.publicUrl ?? url}${path}`),
  ].filter(Boolean);
  if (!isDemo) return lines.join('\n');
  const headers = ['Content-Type: application/json', 'Satori-Platform: local', 'Satori-User-ID: web'];
  const body = JSON.stringify({ channel_id: 'lobby', content: 'Hello from <b>curl</b>' });
  const curl = `curl ${url}/v1/message.create ${headers.map((header) => `-H '${header}'`).join(' ')} -d '${body}'`;
  return `${lines.join('\n')}\n\nPost into the conversation:\n\n${curl}\n`;
}

function stopSignal(): Promise<unknown> {
  return new Promise((resolve) => {
    // The handlers stay on: under npm, one Ctrl-C arrives twice.
    process.on('SIGTERM', resolve).on('SIGINT', resolve);
    // npm passes a signal only to its shell, and some shells then die without passing it on.
    const shell = process.ppid;
    if (process.env.npm_lifecycle_script?.startsWith('node dist/src/cli/main.js start')) {
      setInterval(() => process.ppid !== shell && resolve(undefined), 250).unref();
    }
  });
}

/** SIGHUP asks for a reload, unless it means that the terminal has been closed. Resolves then. */
function hangUp(reload: () => void): Promise<'hung up'> {
  const hadTerminal = isatty(process.stderr.fd);
  return new Promise((resolve) => {
    process.on('SIGHUP', () => (hadTerminal && !isatty(process.stderr.fd) ? resolve('hung up') : reload()));
  });
}

export async function start({ config: file }: { config?: string }): Promise<void> {
  const signalled = stopSignal();
  const isDemo = file === undefined && !existsSync(DEFAULT_CONFIG);
  const log = createLog();
  const follower = isDemo ? undefined : new ConfigFollower(file ?? DEFAULT_CONFIG, log);
  const hungUp = hangUp(() => (follower ? follower.reloadNow() : log.info('the demo has no config to reload')));
  const config = await (isDemo ? loadDemo() : loadConfig(file ?? DEFAULT_CONFIG));
  log.setLevel(config.logLevel);
  // A stray rejection in one platform's library must not stop the other accounts.
  process.on('unhandledRejection', (error) =>
    log.error(`unhandled: ${error instanceof Error ? error.stack : 'unknown'}`),
  );
  const app = await startApp(config, { log, version }).catch((error: unknown) => {
    // The demo has no file in which to change the port, so it takes any free one.
    if (!isDemo || codeOf(error) !== 'EADDRINUSE') throw error;
    return startApp({ ...config, server: { ...config.server, port: 0 } }, { log, version });
  });
  for (const warning of warningsOf(config)) log.warn(warning);
  follower?.start(async (next) => {
    await app.reload(next);
    log.setLevel(next.logLevel);
    for (const warning of warningsOf(next)) log.warn(warning);
  });
  console.log(greeting(config, app.url, isDemo));
  shrinkHeapSoon();
  collectWhileStreaming();

  const cause = await Promise.race([signalled, hungUp]);
  follower?.stop();
  log.info('stopping once the sends in flight have finished');
  await within(LONGEST_STOP_MS, app.stop());
  // Node aborts if it exits and cannot reset the terminal, so the signal ends the process.
  if (cause === 'hung up') process.removeAllListeners('SIGHUP').kill(process.pid, 'SIGHUP');
  // The platforms' libraries can leave timers behind.
  process.exit(0);
}
