import { within } from '../adapter/backoff.js';
import type { Context, Download, Logger } from '../adapter/contract.js';
import { Refused } from '../adapter/failures.js';
import type { Config } from '../config/load.js';
import type { Media } from '../media/media.js';
import { ApiError } from '../protocol/errors.js';
import type { Store } from '../store/store.js';
import { Account } from './account.js';

export interface RootLogger extends Logger {
  child(bindings: { account: string }): Logger;
}

const HEAD_START_MS = 250;

const internalPrefix = ({ config, user }: Account) => `internal:${config.platform}/${user?.id}/`;

export class Accounts {
  readonly all: readonly Account[];
  private readonly byName: ReadonlyMap<string, Account>;
  private readonly listeners: ((account: string, channel?: string) => void)[] = [];

  constructor(
    config: Config,
    private readonly store: Store,
    log: RootLogger,
  ) {
    const bridged = config.bridges.flatMap((bridge) => bridge.rooms);
    this.all = config.accounts.map((account, index) => {
      const { name } = account;
      return new Account(account, {
        sn: index + 1,
        store,
        log: log.child({ account: name }),
        roomNames: [...new Set(bridged.filter((room) => room.account === name).map((room) => room.channel))],
        onUsable: (channel) => {
          for (const listener of this.listeners) listener(name, channel);
        },
      });
    });
    this.byName = new Map(this.all.map((account) => [account.name, account]));
  }

  get(name: string): Account | undefined {
    return this.byName.get(name);
  }

  /** The account that Satori's login headers name. */
  withLogin(platform: string, userId: string): Account {
    const onPlatform = this.all.filter((account) => account.config.platform === platform);
    const found = onPlatform.find((account) => account.user?.id === userId);
    if (found) return found;
    const obstacle = onPlatform.find((account) => !account.user)?.obstacleTo();
    if (obstacle) throw new ApiError('unavailable', obstacle);
    const logins = this.all.map(({ config, user }) => `${config.platform} ${user?.id ?? '(not connected yet)'}`);
    throw new ApiError('unknown_login', `no login has this platform and user id; there are: ${logins.join(', ')}`);
  }

  onUsable(listener: (account: string, channel?: string) => void): void {
    this.listeners.push(listener);
  }

  async openInternal(url: string): Promise<Download> {
    const owner = this.all.find((account) => url.startsWith(internalPrefix(account)));
    const opened = owner?.connection.client.download?.(url.slice(internalPrefix(owner).length));
    if (!opened) throw new Refused('not_found', 'no account serves this file');
    return opened;
  }

  /** Loads every adapter's libraries, without connecting. */
  async open(media: Media, emitFor: (account: Account) => Context['emit']): Promise<void> {
    const { store } = this;
    for (const account of this.all) {
      await account.open({
        state: store.state(`adapter/${account.name}/${account.config.adapter.name}`),
        media: {
          internal: (path) => internalPrefix(account) + path,
          open: (url) => media.open(url),
          publicLink: (url) => media.publicLink(url),
          servedPath: (url) => media.servedPath(url),
        },
        nextId: () => String(store.ids.next()),
        history: store.read.history(account.name),
        changeHistory: (work) => store.write((transaction) => work(transaction.history(account.name))),
        emit: emitFor(account),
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
