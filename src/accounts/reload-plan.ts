import { isSameConnection } from '../config/accounts.js';
import type { Account } from './account.js';
import { type Accounts, type AccountsConfig, roomNamesOf } from './accounts.js';

/** The accounts that this config removes, or connects in another way. */
export function outdatedBy(config: AccountsConfig, accounts: Accounts): Account[] {
  return accounts.all.filter((account) => !config.accounts.some((next) => isSameConnection(account.config, next)));
}

export interface ReloadPlan {
  /** The accounts that have been opened, and have yet to be started. */
  fresh: Account[];
  apply(): void;
}

/**
 * Opens the config's accounts that are not running. The outdated ones must have stopped, so that their successors read
 * their last state. Nothing changes until `apply`, which takes one step.
 */
export async function planReload(config: AccountsConfig, accounts: Accounts): Promise<ReloadPlan> {
  const next: Account[] = [];
  for (const settings of config.accounts) {
    const running = accounts.get(settings.name);
    next.push(running && !running.isStopped ? running : await accounts.openNew(settings, config));
  }
  return {
    fresh: next.filter((account) => !accounts.all.includes(account)),
    apply() {
      accounts.logins.announceReload(() => {
        accounts.setAll(next, config);
        for (const settings of config.accounts) {
          const account = accounts.get(settings.name);
          if (account) account.config = settings;
          account?.rooms.configure(roomNamesOf(settings.name, config));
        }
      });
    },
  };
}
