import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { SetupError } from '../../base/errors.js';
import { suggest } from '../../base/suggest.js';
import { readBridges } from '../../config/bridges.js';
import { readEnvFile } from '../../config/env-file.js';
import { localAddress } from '../../config/load.js';
import { readServer, type ServerConfig } from '../../config/server.js';
import { plain, Secret, writeConfig } from '../../config/write.js';
import { setting } from '../../kit/schemas/settings.js';
import { counted } from '../check.js';
import { addToEnvFile, takenVariables } from '../env.js';
import { DEFAULT_CONFIG, savePrivately } from '../files.js';
import { INSTALL_REGISTRATION } from '../registration.js';
import { commentsFor } from './comments.js';
import { Draft, nested, newChecker, newSecret } from './draft.js';
import type { Platform } from './platforms.js';

const SERVER_TOKEN = 'ROOMSPAN_TOKEN';

/** All that `init` has been told, and the files that come of it. */
export class Plan {
  readonly server = new Map<string, string>();
  readonly drafts: Draft[] = [];
  /** Those of .env and the environment. */
  readonly variables: ReadonlyMap<string, string>;
  registrationUrl: string | undefined;
  private readonly envFile: string;

  constructor(readonly file: string) {
    if (!existsSync(dirname(file))) throw new SetupError(`cannot write ${file}: no such folder`);
    this.envFile = join(dirname(file), '.env');
    if (basename(file) === '.env') throw new SetupError('.env is for the secrets; give the config another name');
    const environment = Object.entries(process.env).map(([name, value = '']): [string, string] => [name, value]);
    this.variables = new Map([...readEnvFile(this.envFile), ...environment]);
    this.server.set('token', this.variables.get(SERVER_TOKEN) || newSecret());
  }

  add(platform: Platform): void {
    const draft = new Draft(platform);
    if (this.drafts.some(({ name }) => name === draft.name)) {
      throw new SetupError(`init sets up one "${draft.name}" account; add further ones in the config file`);
    }
    this.drafts.push(draft);
  }

  draftNamed(name: string, option: string): Draft {
    const draft = this.drafts.find((other) => other.name === name);
    if (draft) return draft;
    const names = this.drafts.map((other) => other.name);
    throw new SetupError(`${option}: there is no account "${name}"${suggest(name, names)}`);
  }

  /** Takes the text of a `--set`, which no error repeats, since it may hold a secret. */
  set(assignment: string): void {
    const [, name, key, value] = /^([\w-]+)\.([\w.]+)=(.+)$/s.exec(assignment) ?? [];
    if (!name || !key || !value) throw new SetupError('--set takes account.key=value, or server.key=value');
    (name === 'server' ? this.server : this.draftNamed(name, '--set').replies).set(key, value);
  }

  readServer(): ServerConfig {
    const checker = newChecker();
    const names = this.drafts.map(({ name }) => name);
    const server = readServer(checker, nested(this.server), names);
    return server && !checker.hasProblems ? server : checker.fail();
  }

  private get bridges() {
    return { general: { rooms: this.drafts.flatMap(({ name, rooms }) => rooms.map((room) => `${name}/${room}`)) } };
  }

  async validate(): Promise<void> {
    this.readServer();
    const accounts = await Promise.all(this.drafts.map((draft) => draft.read()));
    const checker = newChecker();
    readBridges(checker, this.bridges, new Map(accounts.map((account) => [account.name, account])));
    if (checker.hasProblems) checker.fail();
  }

  /** Their texts, by path. */
  private async registrations(): Promise<Map<string, string>> {
    const server = this.readServer();
    const chosen = setting.address.optional().safeParse(this.registrationUrl);
    if (!chosen.success) throw new SetupError(`--registration-url ${chosen.error.issues[0]?.message}`);
    const address = { local: localAddress(server), public: server.publicUrl, chosen: chosen.data };
    const files = new Map<string, string>();
    for (const draft of this.drafts) {
      const text = await (await draft.read()).configured.registration?.(draft.name, address);
      if (text && server.port === 0 && !chosen.data) throw new SetupError('server.port is 0; pass --registration-url');
      if (text) files.set(join(dirname(this.file), `${draft.name}-registration.yaml`), text);
    }
    return files;
  }

  async registrationsInTheWay(): Promise<string[]> {
    const files = [...(await this.registrations())];
    return files
      .filter(([path, text]) => existsSync(path) && readFileSync(path, 'utf8') !== text)
      .map(([path]) => path);
  }

  /** Replaces what is there, apart from .env, which only grows. Gives the lines of a report. */
  async write(): Promise<string[]> {
    await this.validate();
    const registrations = await this.registrations();
    const server = [...this.server].map(([key, value]): [string, unknown] => [
      key,
      /^tokens?\b/.test(key) ? new Secret(value, key === 'token' ? SERVER_TOKEN : undefined) : value,
    ]);
    const accounts = new Map(this.drafts.map((draft) => [draft.name, draft.settings(true)]));
    const data = { server: nested(server), accounts, bridges: this.bridges };
    const secrets: string[] = [];
    plain(data, { secret: ({ value }) => String(secrets.push(value)), scalar: String });
    const { config, env } = writeConfig(data, takenVariables(this.envFile, secrets), commentsFor(this.drafts));
    // First, since a config is of no use without its secrets.
    if (env.length > 0) addToEnvFile(this.envFile, env);
    for (const [path, text] of [[this.file, config] as const, ...registrations]) savePrivately(path, text, true);
    const option = this.file === DEFAULT_CONFIG ? '' : ` --config ${this.file}`;
    const command = process.env.npm_command === 'exec' ? 'npx roomspan' : 'roomspan';
    return [
      `Wrote ${this.file}`,
      ...(env.length > 0 ? [`Added ${counted(env.length, 'secret')} to ${this.envFile}`] : []),
      ...[...registrations.keys()].flatMap((path) => [`Wrote ${path}`, INSTALL_REGISTRATION]),
      `Next, run "${command} start${option}". "${command} doctor${option}" then says whether all works.`,
    ];
  }
}
