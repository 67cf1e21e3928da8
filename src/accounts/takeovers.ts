import { SetupError } from '../base/errors.js';
import type { Logger } from '../base/logger.js';
import { type AccountConfig, isAccountName, namesItsLogin } from '../config/accounts.js';
import { roomName } from '../protocol/ids.js';
import { firstLineage } from '../store/rename.js';
import type { Store, Tables, Transaction } from '../store/store.js';
import type { Account } from './account.js';

/** A reactor's id, from the stable name of the account in whose room they reacted. */
type ReactorId = (stableName: string, channel: string, userId: string) => string;

/** Carries out `formerly`: an account takes over what is stored under its former names. */
export class Takeovers {
  constructor(
    private readonly store: Store,
    private readonly reactorId: ReactorId,
    private readonly log: Logger,
  ) {}

  /** Call it before the accounts are opened. With several nodes, the one that takes an account runs its takeover. */
  async start(accounts: AccountConfig[]): Promise<void> {
    await this.check(accounts);
    const heirs = this.store.sharing ? [] : accounts.filter(({ formerly }) => formerly.length > 0);
    if (heirs.length > 0)
      await this.store.write(async (transaction) => {
        for (const account of heirs) await this.run(transaction, account);
      });
    await this.advise(accounts);
  }

  /** Throws if a former name's data is of no use to the account that claims it. */
  async check(accounts: AccountConfig[], { renames }: Tables = this.store.read): Promise<void> {
    for (const { name, adapter, formerly } of accounts) {
      for (const former of formerly) {
        const adapters = await renames.adaptersOf(former);
        if (adapters.length === 0 || adapters.includes(adapter.name)) continue;
        throw new SetupError(
          `accounts.${name}.formerly: the data of "${former}" belongs to the adapter ${adapters.join(' or ')}, and this account has ${adapter.name}. Nothing was changed; take "${former}" out of formerly`,
        );
      }
    }
  }

  /** Whether anything is stored under a former name of the account. */
  async isDue({ formerly }: AccountConfig): Promise<boolean> {
    for (const former of formerly) if (await this.store.read.renames.hasData(former)) return true;
    return false;
  }

  /** No node may be running the account, or have a former name in its config. A second run finds nothing to do. */
  private async run(transaction: Transaction, account: AccountConfig): Promise<void> {
    await this.check([account], transaction);
    for (const former of account.formerly) {
      if (!(await transaction.renames.hasData(former))) continue;
      const merged = (await transaction.renames.adaptersOf(account.name)).length > 0 ? ', and keeps its own' : '';
      await this.takeOver(transaction, former, account);
      transaction.tell({ of: 'revised' });
      transaction.afterCommit(() => this.log.info(`${account.name} has taken over the data of ${former}${merged}`));
    }
  }

  /** Like `run`, for an account that is open already and that the next transaction may route to. */
  async runFor(transaction: Transaction, account: Account): Promise<void> {
    await this.run(transaction, account.config);
    await account.readLineage(transaction);
    account.rooms.learnAll(await transaction.roomNames.of(account.name));
  }

  /** Points out what looks like a rename without `formerly`. */
  async advise(accounts: AccountConfig[]): Promise<void> {
    const { deliveries, renames } = this.store.read;
    const claimed = new Set(accounts.flatMap(({ name, formerly }) => [name, ...formerly]));
    for (const room of await deliveries.lanes()) {
      if (claimed.has(room.account) || !isAccountName(room.account)) continue;
      this.log.warn(
        `${roomName(room)}: deliveries wait for an account that is no longer in the config. If it was renamed, give the new one "formerly: [${room.account}]"; if not, "roomspan queue purge" drops them`,
      );
    }
    for (const { name } of accounts) {
      const { takenBy } = await renames.lineageOf(name);
      if (takenBy === undefined || claimed.has(takenBy)) continue;
      this.log.warn(`${name}: its earlier data went to ${takenBy}; to take it back, add "formerly: [${takenBy}]"`);
    }
  }

  private async takeOver({ renames }: Transaction, from: string, account: AccountConfig): Promise<void> {
    const to = account.name;
    const old = { ...(await renames.lineageOf(from)), name: from };
    const own = { ...(await renames.lineageOf(to)), name: to };
    // An account that ran without `formerly` began with nothing. The old cursors have it read what it missed then, and
    // the old stable name keeps the ghosts. Once it has taken over any name, its own are the ones with a past.
    const [winner, loser] = own.formerNames.length > 0 ? [own, old] : [old, own];
    await renames.changeReactors(loser.name, ({ channel, userId, reactor }) => {
      const isLogin = namesItsLogin(account) && userId === loser.name;
      const idUnder = (stableName: string) => this.reactorId(stableName, channel, isLogin ? stableName : userId);
      return reactor === idUnder(loser.stableName) ? idUnder(winner.stableName) : reactor;
    });
    if (namesItsLogin(account)) await renames.renameLogin(from, to);
    await renames.move(from, to, winner.name);
    await renames.setLineage(to, {
      stableName: winner.stableName,
      mergedNames: [...winner.mergedNames, loser.stableName, ...loser.mergedNames],
      formerNames: [...new Set([...own.formerNames, from, ...old.formerNames])].filter((name) => name !== to),
    });
    // A later account of the old name must not share ghosts and signatures with this one.
    await renames.setLineage(from, { ...firstLineage(`${from}#${this.store.ids.next()}`), takenBy: to });
  }
}
