import { dirname, join, resolve } from 'node:path';
import { isPostgres } from '../store/postgres/address.js';
import { type AccountConfig, checkFormerNames, readAccount } from './accounts.js';
import { type BridgeConfig, readBridges } from './bridges.js';
import { Checker } from './checker.js';
import { readEnvFile } from './env-file.js';
import { MediaSettings } from './media.js';
import { ConfigError } from './problems.js';
import { readText } from './read-text.js';
import { Log, type LogLevel, Named, Sections, Storage } from './schema.js';
import { readServer, type ServerConfig } from './server.js';
import { parseSource, type Source } from './source.js';

export interface Config {
  server: ServerConfig;
  /** The path of an SQLite file, or a `postgres://` address, which can hold a password. */
  database: string;
  /** How long each kind is stored, in milliseconds. */
  keep: { events: number; messages: number; files: number; deadLetters: number };
  media: MediaSettings;
  logLevel: LogLevel;
  accounts: AccountConfig[];
  bridges: BridgeConfig[];
}

interface LoadOptions {
  environment?: Record<string, string | undefined>;
  /** Where .env is, and what relative paths start from. */
  folder?: string;
}

/** The address of the server for a client on the same machine. */
export function localAddress({ host, port }: ServerConfig): string {
  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return `http://${reachable.includes(':') ? `[${reachable}]` : reachable}:${port}`;
}

/** Reads and checks a config file without connecting to anything. Throws a `ConfigError`. */
export async function loadConfig(file: string, options: LoadOptions = {}): Promise<Config> {
  const { environment = process.env, folder = dirname(file) } = options;
  const text = readText(file);
  const variables = readEnvFile(join(folder, '.env'));
  for (const [name, value] of Object.entries(environment)) if (value !== undefined) variables.set(name, value);
  const source = parseSource(file, text, variables);
  if (source.data === undefined) throw new ConfigError([{ file, line: 1, cause: 'the file holds no settings' }]);
  return checkConfig(file, source, folder);
}

/** `file` names the source in errors. */
export async function checkConfig(file: string, source: Source, folder: string): Promise<Config> {
  const checker: Checker = new Checker(file, source);
  const sections = checker.parse(Sections, source.data, []) ?? checker.fail();
  const storage = checker.parse(Storage, sections.storage, ['storage']);
  const media = checker.parse(MediaSettings, sections.media, ['media']);
  const log = checker.parse(Log, sections.log, ['log']);
  const accounts = new Map<string, AccountConfig | undefined>();
  for (const [name, value] of Object.entries(checker.parse(Named, sections.accounts, ['accounts']) ?? checker.fail())) {
    accounts.set(name, await readAccount(checker, name, value, folder));
  }
  checkFormerNames(checker, accounts);
  const server = readServer(checker, sections.server, [...accounts.keys()]);
  const bridges = readBridges(checker, checker.parse(Named, sections.bridges, ['bridges']) ?? {}, accounts);
  if (!server || !storage || !media || !log || checker.hasProblems) checker.fail();

  return {
    server,
    media,
    logLevel: log.level,
    keep: {
      events: storage.keep_events,
      messages: storage.keep_messages,
      files: storage.keep_files,
      deadLetters: storage.keep_dead_letters,
    },
    database: isPostgres(storage.url) ? storage.url : resolve(folder, storage.url.replace(/^sqlite:(\/\/)?/, '')),
    accounts: [...accounts.values()].filter((account) => account !== undefined),
    bridges,
  };
}
