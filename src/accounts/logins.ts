import { preferred } from '../config/accounts.js';
import { covers, type Scope } from '../config/server.js';
import { ApiError } from '../protocol/errors.js';
import { type Login, LoginStatus } from '../protocol/resources.js';
import type { Account } from './account.js';

/** What clients are told of a login. They know one only by its platform and user. */
export interface LoginChange {
  account: Account;
  type: 'login-added' | 'login-updated' | 'login-removed';
  login: Login;
}

/** An outage is an update, since some clients never take back a login that was removed. */
function changesOf(account: Account, before: Login): LoginChange[] {
  const { login } = account;
  if (before.user?.id === login.user?.id) return [{ account, type: 'login-updated', login }];
  const added: LoginChange = { account, type: 'login-added', login };
  return before.user ? [{ account, type: 'login-removed', login: before }, added] : [added];
}

function isSameLogin({ login: one }: Account, { login: other }: Account): boolean {
  return one.sn === other.sn && one.platform === other.platform && one.user?.id === other.user?.id;
}

/** From the accounts that the API served before a reload to those that it serves now. */
function changesBetween(before: Account[], after: Account[]): LoginChange[] {
  const onlyIn = (these: Account[], those: Account[]) =>
    these.filter((one) => !those.some((other) => isSameLogin(one, other)));
  return [
    ...onlyIn(before, after).map(
      (account): LoginChange => ({
        account,
        type: 'login-removed',
        login: { ...account.login, status: LoginStatus.offline },
      }),
    ),
    ...onlyIn(after, before).map((account): LoginChange => ({ account, type: 'login-added', login: account.login })),
  ];
}

/** The accounts as Satori clients know them: by platform and user. */
export class Logins {
  private readonly departed = new Map<string, Login>();
  /** Logins that a reload has added, and that the node which takes their account has to tell of. */
  private readonly unannounced = new Set<string>();
  private readonly listeners: ((changes: LoginChange[]) => void)[] = [];

  constructor(private readonly accounts: { all: readonly Account[]; get(name: string): Account | undefined }) {}

  /** The account that answers to a login, or did under a former name. */
  find(platform: string, userId: string | undefined): Account | undefined {
    const matches = this.accounts.all.filter(
      ({ config, user }) => config.platform === platform && user && user.id === userId,
    );
    const hadUserId = ({ config, formerUserIds }: Account) =>
      config.platform === platform && formerUserIds.some((id) => id === userId);
    return preferred(matches, (account) => account.config) ?? this.accounts.all.find(hadUserId);
  }

  /** Whether the API shows the account: it has a user, and no other account answers to its login. */
  isServed(account: Account): boolean {
    return this.find(account.config.platform, account.user?.id) === account;
  }

  /** The login whose events these are. That of a removed account lasts, for the events that still wait. */
  of(name: string): Login | undefined {
    const account = this.accounts.get(name);
    if (!account) return this.departed.get(name);
    return this.isServed(account) ? account.login : undefined;
  }

  list(scope: Scope): Login[] {
    return this.accounts.all
      .filter((account) => covers(scope, account.name) && this.isServed(account))
      .map(({ login }) => login);
  }

  /** The account that Satori's login headers name. */
  require(platform: string, userId: string, scope: Scope): Account {
    const found = this.find(platform, userId);
    if (found && covers(scope, found.name)) return found;
    if (found) throw new ApiError('forbidden', 'this token is limited to other accounts');
    const visible = this.accounts.all.filter((account) => covers(scope, account.name));
    const obstacle = visible.find(({ config, user }) => config.platform === platform && !user)?.obstacleTo();
    if (obstacle) throw new ApiError('unavailable', obstacle);
    const logins = visible.map(({ config, user }) => `${config.platform} ${user?.id ?? '(not connected yet)'}`);
    throw new ApiError('unknown_login', `no login has this platform and user id; there are: ${logins.join(', ')}`);
  }

  /** The listener that was added last is told first. */
  onChange(listener: (changes: LoginChange[]) => void): void {
    this.listeners.unshift(listener);
  }

  /** The account's status or user has changed. */
  changed(account: Account, before: Login): void {
    if (this.isServed(account)) this.announce(changesOf(account, before));
  }

  /** Runs a change of the list of accounts, and announces the logins that it adds and removes. */
  announceReload(reload: () => void): void {
    const served = () => this.accounts.all.filter((account) => this.isServed(account));
    const before = served();
    reload();
    for (const { name, login } of before) this.departed.set(name, login);
    const changes = changesBetween(before, served());
    for (const { account, type } of changes)
      if (type === 'login-added' && !account.tenure.isHeld) this.unannounced.add(account.name);
    this.announce(changes);
  }

  /** For an account that this node may have just taken. */
  announceIfNew(account: Account): void {
    if (account.tenure.isHeld && this.unannounced.delete(account.name) && this.isServed(account))
      this.announce([{ account, type: 'login-added', login: account.login }]);
  }

  /** Shows an account that this node does not have as it is on the node that does. */
  follow(account: Account, ...news: Parameters<Account['follow']>): void {
    account.follow(...news);
    if (account.isOnline) this.unannounced.delete(account.name);
  }

  /** Of the nodes, only the one that has the account tells of it. */
  private announce(changes: LoginChange[]): void {
    const own = changes.filter(({ account }) => account.tenure.isHeld);
    for (const listener of own.length > 0 ? this.listeners : []) listener(own);
  }
}
