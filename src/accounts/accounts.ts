import type { Context } from '../adapter/contract.js';
import type { Logger } from '../base/logger.js';
import { within } from '../base/time.js';
import { type AccountConfig, isSameConnection, preferred } from '../config/accounts.js';
import type { Config } from '../config/load.js';
import { covers, type Scope } from '../config/server.js';
import type { Media } from '../media/media.js';
import { ApiError } from '../protocol/errors.js';
import type { Room } from '../protocol/ids.js';
import type { Login } from '../protocol/resources.js';
import type { Store } from '../store/store.js';
import { Tenure } from '../store/tenure.js';
import { Account } from './account.js';
import { changesBetween, changesOf, type LoginChange } from './login-changes.js';

export interface RootLogger extends Logger {
  child(bindings: { account: string }): Logger;
}

const HEAD_START_MS = 250;

/** What the layers above give each account. */
interface Services {
  relay: string;
  media: Media;
  receive(account: Account, ...event: Parameters<Context['emit']>): Promise<void>;
  isHeard(account: Account): boolean;
  sendsSettled(room: Room): Promise<void>;
}

type Lineup = Pick<Config, 'accounts' | 'bridges'>;

function roomNamesOf(account: string, { bridges }: Lineup): string[] {
  const own = bridges.flatMap(({ rooms }) => rooms).filter((room) => room.account === account);
  return [...new Set(own.map((room) => room.channel))];
}

export class Accounts {
  /** A reload puts another list here, so do not keep it. */
  all: readonly Account[] = [];
  /** Pending while a reload has stopped accounts whose successors are not in place yet. */
  inPlace: Promise<unknown> = Promise.resolve();
  /** Where several nodes share the store: what this one has taken. */
  readonly tenures = new Map<string, Tenure>();
  private byName: ReadonlyMap<string, Account> = new Map();
  /** A name keeps its number for as long as Roomspan runs, since clients know logins by it. */
  private readonly numbers = new Map<string, number>();
  private readonly departed = new Map<string, Login>();
  /** Logins that a reload has added, and that the node which takes their account has to tell of. */
  private readonly unannounced = new Set<string>();
  private readonly listeners: ((account: string, channel?: string) => void)[] = [];
  private readonly loginListeners: ((changes: LoginChange[]) => void)[] = [];
  private services: Services | undefined;

  constructor(
    private lineup: Lineup,
    private readonly store: Store,
    private readonly log: RootLogger,
  ) {
    this.seat(lineup.accounts.map((settings) => this.create(settings, lineup)));
  }

  get(name: string): Account | undefined {
    return this.byName.get(name);
  }

  tenureOf(name: string): Tenure {
    return this.store.sharing ? (this.tenures.get(name) ?? Tenure.NONE) : Tenure.SOLE;
  }

  /** The account that answers to a login. */
  find(platform: string, userId: string | undefined): Account | undefined {
    const matches = this.all.filter(({ config, user }) => config.platform === platform && user && user.id === userId);
    return preferred(matches, (account) => account.config);
  }

  /** Whether the API shows the account: it has a user, and no other account answers to its login. */
  isServed(account: Account): boolean {
    return this.find(account.config.platform, account.user?.id) === account;
  }

  /** The login whose events these are. That of a removed account lasts, for the events that still wait. */
  loginOf(name: string): Login | undefined {
    const account = this.get(name);
    if (!account) return this.departed.get(name);
    return this.isServed(account) ? account.login : undefined;
  }

  logins(scope: Scope): Login[] {
    return this.all
      .filter((account) => covers(scope, account.name) && this.isServed(account))
      .map(({ login }) => login);
  }

  /** The account that Satori's login headers name. */
  withLogin(platform: string, userId: string, scope: Scope): Account {
    const found = this.find(platform, userId);
    if (found && covers(scope, found.name)) return found;
    if (found) throw new ApiError('forbidden', 'this token is limited to other accounts');
    const visible = this.all.filter((account) => covers(scope, account.name));
    const obstacle = visible.find(({ config, user }) => config.platform === platform && !user)?.obstacleTo();
    if (obstacle) throw new ApiError('unavailable', obstacle);
    const logins = visible.map(({ config, user }) => `${config.platform} ${user?.id ?? '(not connected yet)'}`);
    throw new ApiError('unknown_login', `no login has this platform and user id; there are: ${logins.join(', ')}`);
  }

  /** The listener that was added last is told first. */
  onLogins(listener: (changes: LoginChange[]) => void): void {
    this.loginListeners.unshift(listener);
  }

  onUsable(listener: (account: string, channel?: string) => void): void {
    this.listeners.push(listener);
  }

  /** Loads every adapter's libraries, without connecting. */
  async open(services: Services): Promise<void> {
    this.services = services;
    for (const account of this.all) await this.openOne(account);
  }

  /** Resolves once the accounts that need no network are online. The others connect in the background. */
  async start(accounts = this.all): Promise<void> {
    await within(HEAD_START_MS, Promise.all(accounts.map((account) => account.tenure.isHeld && account.start())));
  }

  async stop(): Promise<void> {
    await Promise.all(this.all.map((account) => account.stop()));
  }

  /** Those that this config removes, or connects in another way. */
  outdatedBy({ accounts }: Lineup): Account[] {
    return this.all.filter(({ config }) => !accounts.some((settings) => isSameConnection(config, settings)));
  }

  /**
   * The config's accounts: those that run, and new ones, opened, for the rest. The outdated ones must have stopped, so
   * that their successors read their last state.
   */
  async prepare(config: Lineup): Promise<Account[]> {
    const next: Account[] = [];
    for (const settings of config.accounts) {
      const running = this.get(settings.name);
      const account = running && !running.isStopped ? running : this.create(settings, config);
      if (account !== running) await this.openOne(account);
      next.push(account);
    }
    return next;
  }

  /** Puts what `prepare` gave in place, in one step. Gives the accounts that have yet to be started. */
  adopt(next: Account[], config: Lineup): Account[] {
    const served = () => this.all.filter((account) => this.isServed(account));
    const [before, fresh] = [served(), next.filter((account) => !this.all.includes(account))];
    this.seat(next);
    this.lineup = config;
    for (const settings of config.accounts) {
      const account = this.get(settings.name);
      if (account) account.config = settings;
      account?.rooms.configure(roomNamesOf(settings.name, config));
    }
    for (const { name, login } of before) this.departed.set(name, login);
    const changes = changesBetween(before, served());
    for (const { account, type } of changes)
      if (type === 'login-added' && !account.tenure.isHeld) this.unannounced.add(account.name);
    this.tellOfLogins(changes);
    return fresh;
  }

  /** An opened account in the place of one whose tenure is no longer this node's. It has yet to be started. */
  async successorOf(account: Account): Promise<Account> {
    const next = this.create(account.config, this.lineup);
    await this.openOne(next);
    return next;
  }

  replace(next: Account): void {
    this.seat(this.all.map((account) => (account.name === next.name ? next : account)));
    if (next.tenure.isHeld && this.unannounced.delete(next.name) && this.isServed(next))
      this.tellOfLogins([{ account: next, type: 'login-added', login: next.login }]);
  }

  /** Shows an account that this node does not have as it is on the node that does. */
  follow(account: Account, ...news: Parameters<Account['follow']>): void {
    account.follow(...news);
    if (account.isOnline) this.unannounced.delete(account.name);
  }

  /** Of the nodes, only the one that has the account tells of it. */
  private tellOfLogins(changes: LoginChange[]): void {
    const own = changes.filter(({ account }) => account.tenure.isHeld);
    for (const listener of own.length > 0 ? this.loginListeners : []) listener(own);
  }

  private seat(accounts: Account[]): void {
    this.all = accounts;
    this.byName = new Map(accounts.map((account) => [account.name, account]));
  }

  private create(settings: AccountConfig, config: Lineup): Account {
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
      onLogin: (before) => this.isServed(account) && this.tellOfLogins(changesOf(account, before)),
    });
    return account;
  }

  private openOne(account: Account): Promise<void> {
    if (!this.services) throw new Error('the accounts have not been opened');
    const { relay, media, receive, isHeard, sendsSettled } = this.services;
    return account.open({
      relay,
      media: media.accessFor(account),
      emit: (event, alongside) => receive(account, event, alongside),
      sendsSettled: (channel) => sendsSettled({ account: account.name, channel }),
      isHeard: () => isHeard(account),
    });
  }
}
