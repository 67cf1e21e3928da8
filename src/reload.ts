import { isDeepStrictEqual } from 'node:util';
import type { Account } from './accounts/account.js';
import type { Accounts } from './accounts/accounts.js';
import { outdatedBy, planReload } from './accounts/reload-plan.js';
import type { Logger } from './base/logger.js';
import type { Config } from './config/load.js';
import { successorOf } from './config/succession.js';
import type { Outbox } from './outbox/outbox.js';

interface ReloadDependencies {
  accounts: Accounts;
  outbox: Outbox;
  log: Logger;
  /** Does what can fail, such as opening ports. */
  prepare(config: Config): Promise<void>;
  /** Hands the config to every other part, in the same tick as the accounts change. */
  configure(config: Config): void;
}

function summaryOf(before: Config, after: Config, outdated: Account[]): string {
  const has = ({ accounts }: Config, name: string) => accounts.some((account) => account.name === name);
  const groups = {
    added: after.accounts.filter(({ name }) => !has(before, name)),
    reconnecting: outdated.filter(({ name }) => has(after, name)),
    removed: outdated.filter(({ name }) => !has(after, name)),
  };
  const told = Object.entries(groups).filter(([, accounts]) => accounts.length > 0);
  const lists = told.map(([what, accounts]) => `${what}: ${accounts.map(({ name }) => name).join(', ')}`);
  return lists.join('; ') || 'no account reconnects';
}

/** Takes a running relay from one config to the next, one reload at a time. */
export class Reloader {
  private latest: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(
    private config: Config,
    private readonly dependencies: ReloadDependencies,
  ) {}

  reload(config: Config): Promise<void> {
    return this.inTurn(() => this.change(config));
  }

  /** For work that changes the accounts, and so must not meet a reload. */
  inTurn(work: (config: Config) => Promise<void>): Promise<void> {
    const done = this.latest.then(() => work(this.config));
    this.latest = done.catch(() => {});
    return done;
  }

  /** Waits for the reload under way, and refuses later ones. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.latest;
  }

  private async change(wanted: Config): Promise<void> {
    if (this.isClosed) throw new Error('Roomspan is stopping');
    const { accounts, outbox, log } = this.dependencies;
    const before = this.config;
    const { config, postponed } = successorOf(before, wanted);
    const outdated = outdatedBy(config, accounts);
    const repaced = config.accounts.filter(
      ({ name, rate }) => !isDeepStrictEqual(rate, accounts.get(name)?.config.rate),
    );
    const suspended = [...new Set([...outdated, ...repaced].map(({ name }) => name))];
    try {
      // A send in flight is answered and recorded over the connection that it left on.
      await Promise.all(suspended.map((name) => outbox.suspend(name)));
      const replaced = this.replace(outdated, config);
      accounts.inPlace = replaced.catch(() => {});
      await replaced;
    } finally {
      for (const name of suspended) outbox.resume(name);
    }
    log.info(`the config is reloaded; ${summaryOf(before, config, outdated)}`);
    for (const key of postponed) log.warn(`${key} has changed, which takes effect only at the next start`);
  }

  private async replace(outdated: Account[], config: Config): Promise<void> {
    await Promise.all(outdated.map((account) => account.stop('its settings have changed')));
    try {
      await this.adopt(config);
    } catch (error) {
      await this.adopt(this.config);
      throw error;
    }
  }

  private async adopt(config: Config): Promise<void> {
    const { accounts, prepare, configure } = this.dependencies;
    const plan = await planReload(config, accounts);
    await prepare(config);
    const fresh = plan.apply();
    configure(config);
    this.config = config;
    await accounts.start(fresh);
  }
}
