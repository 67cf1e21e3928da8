// `roomspan`, for programs that embed it. Whatever is named here is promised for good.

import type { RootLogger } from './accounts/accounts.js';
import { startApp } from './app.js';
import type { Logger } from './base/logger.js';
import { sourceOfObject } from './config/from-object.js';
import { checkConfig } from './config/load.js';
import { version } from './version.js';

export interface RelayOptions {
  /** What relative paths start from, and where adapters' packages are looked up. By default the working directory. */
  folder?: string;
  /** Such as `console`. Without it, nothing is logged. */
  log?: Partial<Logger>;
}

export interface Relay {
  /** The address of its API and pages. */
  url: string;
  /** Finishes the sends in flight, and closes the connections and the database. */
  stop(): Promise<void>;
}

function loggerOf(log: Partial<Logger>, prefix = ''): RootLogger {
  const at = (level: keyof Logger) => (message: string) => log[level]?.(prefix + message);
  return {
    debug: at('debug'),
    info: at('info'),
    warn: at('warn'),
    error: at('error'),
    child: ({ account }) => loggerOf(log, `${account}: `),
  };
}

/** Starts a relay. `config` has the config file's shape. It resolves once it listens; accounts connect after that. */
export async function createRelay(config: object, { folder = '.', log = {} }: RelayOptions = {}): Promise<Relay> {
  const label = 'config';
  const checked = await checkConfig(label, sourceOfObject(label, config), folder);
  const app = await startApp(checked, { log: loggerOf(log), version });
  return { url: app.url, stop: () => app.stop() };
}
