import { within } from '../adapter/backoff.js';
import type { Context, Logger } from '../adapter/contract.js';
import { preferred } from '../config/accounts.js';
import type { Config } from '../config/load.js';
import { covers, type Scope } from '../config/server.js';
import type { Media } from '../media/media.js';
import { ApiError } from '../protocol/errors.js';
import type { Room } from '../protocol/ids.js';
import type { Login } from '../protocol/resources.js';
import type { Store } from '../store/store.js';
import { Account } from './account.js';
import { latestMapped } from './mapped.js';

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

export class Accounts {
  readonly all: readonly Account[];
  private readonly byName: ReadonlyMap<string, Account>;
  private readonly listeners: ((account: string, channel?: string) => void)[] = [];
  private loginListener: ((account: Account, before: Login) => void) | undefined;

  constructor(
    config: Config,
    private readonly store: Store,
    log: RootLogger,
  ) {
    const bridged = config.bridges.flatMap((bridge) => bridge.rooms);
    this.all = config.accounts.map((settings, index) => {
      const { name } = settings;
      const account: Account = new Account(settings, {
        sn: index + 1,
        store,
        log: log.child({ account: name }),
        roomNames: [...new Set(bridged.filter((room) => room.account === name).map((room) => room.channel))],
        onUsable: (channel) => {
          for (const listener of this.listeners) listener(name, channel);
        },
        onLogin: (before) => this.loginListener?.(account, before),
      });
      return account;
    });
    this.byName = new Map(this.all.map((account) => [account.name, account]));
  }

  get(name: string): Account | undefined {
    return this.byName.get(name);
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

  onLogin(listener: (account: Account, before: Login) => void): void {
    this.loginListener = listener;
  }

  onUsable(listener: (account: string, channel?: string) => void): void {
    this.listeners.push(listener);
  }

  /** Loads every adapter's libraries, without connecting. */
  async open({ relay, media, receive, isHeard, sendsSettled }: Services): Promise<void> {
    const { store } = this;
    for (const account of this.all) {
      await account.open({
        state: store.state(`adapter/${account.name}/${account.config.adapter.name}`),
        relay,
        media: media.accessFor(account),
        nextId: () => String(store.ids.next()),
        history: store.read.history(account.name),
        changeHistory: (work) => store.write((transaction) => work(transaction.history(account.name))),
        emit: (event, alongside) => receive(account, event, alongside),
        catchUpLimit: account.config.catchUpLimit,
        mapped: (channel, around) => latestMapped(store.read, { account: account.name, channel }, around),
        sendsSettled: (channel) => sendsSettled({ account: account.name, channel }),
        isMapped: async (channel, id) =>
          (await store.read.parts.find({ account: account.name, channel }, id)) !== undefined,
        isHeard: () => isHeard(account),
      });
    }
  }

  /** Resolves once the accounts that need no network are online. The others connect in the background. */
  async start(): Promise<void> {
    await within(HEAD_START_MS, Promise.all(this.all.map((account) => account.start())));
  }

  async stop(): Promise<void> {
    await Promise.all(this.all.map((account) => account.stop()));
  }
}
