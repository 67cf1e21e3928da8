import type { Accounts } from '../accounts/accounts.js';
import type { Takeovers } from '../accounts/takeovers.js';
import { messageOf } from '../base/errors.js';
import type { Logger } from '../base/logger.js';
import { Serial } from '../base/serial.js';
import type { Config } from '../config/load.js';
import type { Outbox } from '../outbox/outbox.js';
import type { Submissions } from '../relay/api/submissions.js';
import type { Sharing } from '../store/database.js';
import type { Store, Tables, Transaction } from '../store/store.js';
import { Tenure } from '../store/tenure.js';
import { isFormerNameInUse, renameObstacle } from './renames.js';
import { Profile } from './view.js';

export interface HandoverDependencies {
  store: Store;
  accounts: Accounts;
  takeovers: Takeovers;
  outbox: Outbox;
  submissions: Submissions;
  log: Logger;
  /** Runs the work when no reload does. */
  inTurn(work: (config: Config) => Promise<void>): Promise<void>;
  /** Called in the same tick as an account is replaced. */
  onAccountReplaced(config: Config): void;
}

/** Takes accounts and gives them up. Each tenure gets a new `Account`, which starts from what is stored. */
export class Handover {
  isLeaving = false;
  private readonly underWay = new Serial();
  /** The `formerly` that each account had when this node took it. */
  private readonly formerlyAtClaim = new WeakMap<Tenure, string[]>();

  constructor(
    private readonly id: string,
    private readonly sharing: Sharing,
    private readonly dependencies: HandoverDependencies,
    private readonly onChange: () => void,
  ) {}

  isBusy(name: string): boolean {
    return this.underWay.isBusy(name);
  }

  async finished(): Promise<void> {
    while (this.underWay.isBusy()) await this.underWay.drained();
  }

  /** Does nothing if another node has been quicker. */
  take(name: string): void {
    const { store, accounts, log } = this.dependencies;
    this.begin(name, async () => {
      const tenure = new Tenure(true, () => this.sharing.confirm());
      await store.write(async (transaction) => {
        const { afterCommit, tell } = transaction;
        if (!(await this.claim(transaction, name, tenure))) return;
        // Before the next transaction, which may find that the session has been lost since.
        afterCommit(() => accounts.tenures.set(name, tenure));
        tell({ of: 'roster' });
      });
      if (accounts.tenures.get(name) !== tenure) return;
      if (accounts.get(name)) log.info(`${name}: this node takes the account`);
      await this.replaceAccount(name).catch(async (error: unknown) => {
        await this.giveUp(name);
        throw error;
      });
    });
  }

  /** The sends in flight are finished and recorded first. */
  give(name: string): void {
    const { accounts, log } = this.dependencies;
    this.begin(name, async () => {
      const isTold = accounts.get(name)?.tenure.isHeld && !this.isLeaving;
      if (isTold) log.info(`${name}: this node hands the account over, to spread the load`);
      await this.giveUp(name);
    });
  }

  /** Gives up the accounts to which a reload has added a former name, since a takeover goes with taking the account. */
  retakeRenamed(): void {
    const { accounts } = this.dependencies;
    for (const [name, tenure] of accounts.tenures) {
      const formerly = accounts.get(name)?.config.formerly ?? [];
      if (formerly.every((former) => this.formerlyAtClaim.get(tenure)?.includes(former))) continue;
      this.formerlyAtClaim.set(tenure, formerly);
      this.begin(name, () => this.giveUp(name));
    }
  }

  /** Ends the tenures that another node has taken while this one had no session. Runs before all other writes. */
  async verify({ roster }: Tables): Promise<void> {
    const { accounts, log } = this.dependencies;
    const owners = await roster.owners();
    for (const [name, tenure] of accounts.tenures) {
      if (!tenure.isHeld || owners.some(({ account, node }) => account === name && node === this.id)) continue;
      tenure.end();
      if (accounts.get(name)) log.warn(`${name}: another node took the account while this one was frozen or cut off`);
      this.begin(name, () => this.giveUp(name));
    }
  }

  /** The roster is read again under the write lock, since the one that this node last saw may be out of date. */
  private async claim(transaction: Transaction, name: string, tenure: Tenure): Promise<boolean> {
    const { accounts, takeovers } = this.dependencies;
    const { roster } = transaction;
    const account = accounts.get(name);
    if (!account || (account.config.formerly.length === 0 && !account.lineage.takenBy))
      return roster.claim(name, this.id);
    const others = (await roster.living()).flatMap(({ id, profile }) =>
      id === this.id ? [] : Profile.parse(JSON.parse(profile)),
    );
    if (renameObstacle(account, others) || !(await roster.claim(name, this.id))) return false;
    this.formerlyAtClaim.set(tenure, account.config.formerly);
    if (!isFormerNameInUse(account, others)) await takeovers.runFor(transaction, account);
    return true;
  }

  private begin(name: string, work: () => Promise<void>): void {
    const report = (error: unknown) => this.dependencies.log.warn(`${name}: moving it waits: ${messageOf(error)}`);
    void this.underWay.run(name, () => work().then(this.onChange, report));
  }

  private async giveUp(name: string): Promise<void> {
    const { store, accounts, outbox, submissions } = this.dependencies;
    const tenure = accounts.tenures.get(name);
    if (tenure) {
      const suspended = outbox.suspend(name);
      if (tenure.isHeld) await suspended;
      await accounts.get(name)?.stop(this.isLeaving ? 'its node is stopping' : 'it is moving to another node');
      tenure.end();
      accounts.tenures.delete(name);
      submissions.cutShort(tenure);
      await suspended;
    }
    const released = store.write(async ({ roster, tell }) => {
      await roster.release(name, this.id);
      tell({ of: 'roster' });
    });
    await Promise.all([released, this.replaceAccount(name)]);
  }

  private replaceAccount(name: string): Promise<void> {
    const { accounts, outbox, inTurn, onAccountReplaced } = this.dependencies;
    if (this.isLeaving) return Promise.resolve();
    return inTurn(async (config) => {
      const current = accounts.get(name);
      if (current && (current.isStopped || current.tenure !== accounts.tenureOf(name))) {
        await current.stop();
        const next = await accounts.openNew(current.config);
        accounts.replace(next);
        onAccountReplaced(config);
        void accounts.start([next]);
      }
      outbox.resume(name);
    });
  }
}
