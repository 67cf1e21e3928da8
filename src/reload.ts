import { isDeepStrictEqual } from 'node:util';
import type { Account } from './accounts/account.js';
import type { Accounts } from './accounts/accounts.js';
import { outdatedBy, planReload, type ReloadPlan } from './accounts/reload-plan.js';
import type { Takeovers } from './accounts/takeovers.js';
import type { Logger } from './base/logger.js';
import type { Config } from './config/load.js';
import { successorOf } from './config/succession.js';
import type { Outbox } from './outbox/outbox.js';
import type { Store } from './store/store.js';

interface ReloadDependencies {
  store: Store;
  accounts: Accounts;
  takeovers: Takeovers;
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
    const { accounts, takeovers, outbox, log } = this.dependencies;
    const before = this.config;
    const { config, postponed } = successorOf(before, wanted);
    await takeovers.check(config.accounts);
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
    // The reload has succeeded, and a failing store is reported by those who need it.
    await takeovers.advise(config.accounts).catch(() => {});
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
    const { store, accounts, takeovers, prepare, configure } = this.dependencies;
    const plan = await planReload(config, accounts);
    await prepare(config);
    const heirs: Account[] = [];
    // With several nodes, the one that takes an account runs its takeover.
    for (const account of store.sharing ? [] : plan.fresh)
      if (await takeovers.isDue(account.config)) heirs.push(account);
    if (heirs.length > 0) {
      await this.takeOver(heirs, plan, config);
      return this.adopt(config);
    }
    plan.apply();
    configure(config);
    this.config = config;
    await accounts.start(plan.fresh);
  }

  /**
   * Moves the data and changes the config in one transaction, so that nothing is routed by the one and stored by the
   * other. The new accounts were opened before their data came, so they are left stopped, to be opened again.
   */
  private async takeOver(heirs: Account[], plan: ReloadPlan, config: Config): Promise<void> {
    const { store, takeovers, configure } = this.dependencies;
    try {
      await store.write(async (transaction) => {
        for (const heir of heirs) await takeovers.runFor(transaction, heir);
        plan.apply();
        configure(config);
      });
      this.config = config;
    } finally {
      await Promise.all(plan.fresh.map((account) => account.stop('its settings have changed')));
    }
  }
}
