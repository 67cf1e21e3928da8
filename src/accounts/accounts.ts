import type { Context } from '../adapter/contract.js';
import type { Logger } from '../base/logger.js';
import { within } from '../base/time.js';
import type { AccountConfig } from '../config/accounts.js';
import type { Config } from '../config/load.js';
import type { Media } from '../media/media.js';
import type { Room } from '../protocol/ids.js';
import type { Store } from '../store/store.js';
import { Tenure } from '../store/tenure.js';
import { Account } from './account.js';
import { Logins } from './logins.js';

export interface RootLogger extends Logger {
  child(bindings: { account: string }): Logger;
}

const HEAD_START_MS = 250;

/** What the layers above give each account. */
interface RelayHooks {
  relay: string;
  media: Media;
  receive(account: Account, ...event: Parameters<Context['emit']>): Promise<void>;
  onOpened(account: Account): void;
  parkedTaken(room: Room): Promise<void>;
  isHeard(account: Account): boolean;
  sendsSettled(room: Room): Promise<void>;
}

export type AccountsConfig = Pick<Config, 'accounts' | 'bridges'>;

export function roomNamesOf(account: string, { bridges }: Pick<Config, 'bridges'>): string[] {
  const own = bridges.flatMap(({ rooms }) => rooms).filter((room) => room.account === account);
  return [...new Set(own.map((room) => room.channel))];
}

/** The running accounts, by name. */
export class Accounts {
  readonly logins = new Logins(this);
  /** A reload puts another list here, so do not keep it. */
  all: readonly Account[] = [];
  /** Pending while a reload has stopped accounts whose successors are not in place yet. */
  inPlace: Promise<unknown> = Promise.resolve();
  /** Where several nodes share the store: what this one has taken. */
  readonly tenures = new Map<string, Tenure>();
  private byName: ReadonlyMap<string, Account> = new Map();
  /** A name keeps its number for as long as Roomspan runs, since clients know logins by it. */
  private readonly numbers = new Map<string, number>();
  private readonly listeners: ((account: string, channel?: string) => void)[] = [];
  private hooks: RelayHooks | undefined;

  constructor(
    private config: AccountsConfig,
    private readonly store: Store,
    private readonly log: RootLogger,
  ) {
    this.setAll(
      config.accounts.map((settings) => this.create(settings, config)),
      config,
    );
  }

  get(name: string): Account | undefined {
    return this.byName.get(name);
  }

  /** Also by a former name, which stored messages keep until all nodes have the new config. */
  getByAnyName(name: string): Account | undefined {
    return this.get(name) ?? this.all.find(({ config }) => config.formerly.includes(name));
  }

  tenureOf(name: string): Tenure {
    return this.store.sharing ? (this.tenures.get(name) ?? Tenure.NONE) : Tenure.SOLE;
  }

  onUsable(listener: (account: string, channel?: string) => void): void {
    this.listeners.push(listener);
  }

  /** Loads every adapter's libraries, without connecting. */
  async open(hooks: RelayHooks): Promise<void> {
    this.hooks = hooks;
    for (const account of this.all) await this.openOne(account);
  }

  /** Resolves once the accounts that need no network are online. The others connect in the background. */
  async start(accounts = this.all): Promise<void> {
    await within(HEAD_START_MS, Promise.all(accounts.map((account) => account.tenure.isHeld && account.start())));
  }

  async stop(): Promise<void> {
    await Promise.all(this.all.map((account) => account.stop()));
  }

  /** Puts these in the place of all accounts, in one step. */
  setAll(accounts: Account[], config: AccountsConfig): void {
    this.all = accounts;
    this.byName = new Map(accounts.map((account) => [account.name, account]));
    this.config = config;
  }

  /** A new account, opened, but neither listed nor started. */
  async openNew(settings: AccountConfig, config = this.config): Promise<Account> {
    const account = this.create(settings, config);
    await this.openOne(account, config);
    return account;
  }

  /** Lists an account in the place of its namesake, whose tenure was another. */
  replace(next: Account): void {
    this.setAll(
      this.all.map((account) => (account.name === next.name ? next : account)),
      this.config,
    );
    this.logins.announceIfNew(next);
  }

  private create(settings: AccountConfig, config: AccountsConfig): Account {
    const { name } = settings;
    const sn = this.numbers.get(name) ?? this.numbers.size + 1;
    this.numbers.set(name, sn);
    const account: Account = new Account(settings, {
      sn,
      tenure: this.tenureOf(name),
      store: this.store,
      log: this.log.child({ account: name }),
      roomNames: roomNamesOf(name, config),
      onUsable: (channel) => {
        for (const listener of this.listeners) listener(name, channel);
      },
      onLogin: (before) => this.logins.changed(account, before),
    });
    return account;
  }

  private async openOne(account: Account, config = this.config): Promise<void> {
    if (!this.hooks) throw new Error('the accounts have not been opened');
    const { relay, media, receive, onOpened, parkedTaken, isHeard, sendsSettled } = this.hooks;
    onOpened(account);
    await account.readLineage(this.store.read);
    const { stableName, formerNames } = account.lineage;
    return account.open({
      stableName,
      // A former name that is in the config again is another account's.
      formerNames: formerNames.filter((former) => !config.accounts.some(({ name }) => name === former)),
      relay,
      media: media.accessFor(account),
      emit: (event, alongside) => receive(account, event, alongside),
      sendsSettled: (channel) => sendsSettled({ account: account.name, channel }),
      parkedTaken: (channel) => parkedTaken({ account: account.name, channel }),
      isHeard: () => isHeard(account),
    });
  }
}
