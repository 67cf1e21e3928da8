import type { Accounts } from '../accounts/accounts.js';
import type { Elsewhere } from '../accounts/elsewhere.js';
import type { Media } from '../media/media.js';
import type { Outbox } from '../outbox/outbox.js';
import type { RoomName } from '../store/room-names.js';
import type { Store, Tables } from '../store/store.js';
import type { Tenure } from '../store/tenure.js';
import type { Peers } from './peers.js';
import type { Report, View } from './view.js';

export interface ReportDependencies {
  store: Store;
  accounts: Accounts;
  outbox: Outbox;
  media: Media;
}

/** Tells the other nodes how this one's accounts are, and shows theirs here. */
export class Reports {
  private readonly told = new WeakMap<Tenure, string>();
  private roomNames: (RoomName & { account: string })[] = [];

  constructor(
    private readonly id: string,
    private readonly dependencies: ReportDependencies,
    private readonly view: View,
    private readonly peers: Peers,
  ) {}

  /** Stores those that have changed. The transaction is queued at once, and so goes before any that follows the call. */
  publish(): void {
    const { store, accounts } = this.dependencies;
    for (const [name, tenure] of accounts.tenures) {
      const report = JSON.stringify(this.reportOn(name));
      if (this.told.get(tenure) === report) continue;
      this.told.set(tenure, report);
      const stored = store.write(async ({ roster, tell }) => {
        await roster.report(name, this.id, report);
        tell({ of: 'roster' });
      });
      stored.catch(() => this.told.delete(tenure));
    }
  }

  /** A delivery for an alias must go into the lane of the channel that the account's owner has found for it. */
  async readRoomNames({ roomNames }: Tables): Promise<void> {
    this.roomNames = await roomNames.all();
    this.learnRoomNames();
  }

  learnRoomNames(): void {
    for (const { name, tenure, rooms } of this.dependencies.accounts.all) {
      if (!tenure.isHeld) rooms.learnAll(this.roomNames.filter(({ account }) => account === name));
    }
  }

  follow(): void {
    const { accounts, media } = this.dependencies;
    for (const account of accounts.all.filter(({ tenure }) => !tenure.isHeld)) {
      const { name } = account;
      const { node, report } = this.view.holdings.get(name) ?? {};
      for (const base of report?.trusted ?? []) media.trust(account, base);
      const owner = node?.id === this.id ? undefined : node;
      const presence = report?.presence;
      const elsewhere: Elsewhere | undefined = owner &&
        presence && {
          presence,
          download: (path) => this.peers.download(owner, name, path),
          locate: (channel) => this.peers.locate(owner, name, channel),
        };
      accounts.logins.follow(account, elsewhere, presence?.user);
    }
  }

  private reportOn(name: string): Report {
    const { accounts, outbox, media } = this.dependencies;
    const account = accounts.get(name);
    const troubles = outbox.failuresOf(name);
    if (!account?.tenure.isHeld) return { trusted: [], troubles };
    const obstacles = (account.isOnline ? account.rooms.bridged : []).flatMap((channel): Report['troubles'] => {
      const obstacle = account.obstacleTo(channel);
      return obstacle ? [[channel, obstacle]] : [];
    });
    return { presence: account.presence, trusted: media.trustedBy(account), troubles: [...obstacles, ...troubles] };
  }
}
