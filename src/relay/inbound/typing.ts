import type { Account } from '../../accounts/account.js';
import type { Accounts } from '../../accounts/accounts.js';
import type { Author } from '../../adapter/contract.js';
import { Recent } from '../../base/recent.js';
import { type Room, roomName } from '../../protocol/ids.js';
import type { User } from '../../protocol/resources.js';
import type { Store } from '../../store/store.js';
import { authorOfUser } from '../authors.js';
import { presented } from '../render/names.js';
import type { Links } from '../routing/links.js';

/** Shorter than any platform shows the sign, and longer than it takes to go round a ring of relays. */
const REPEAT_AFTER_MS = 4000;

/** Passes on that someone is typing. It is worth nothing later, so it is neither stored nor tried again. */
export class TypingSigns {
  private readonly shownAt = new Recent<number>(10_000);

  constructor(
    private readonly links: Links,
    private readonly accounts: Accounts,
    private readonly store: Store,
  ) {}

  relay(home: Account, channel: string, user: User): void {
    const author = authorOfUser(home, user);
    for (const link of this.links.from({ account: home.name, channel })) {
      const account = this.accounts.get(link.to.account);
      if (!account?.can('typing.create') || link.filter.ignoresPerson(author)) continue;
      const [named, from] = [link.filter.author(author), { account: home.name, label: link.source.label }];
      const shown = presented(named, from, link.target, account.capabilities);
      if (account.tenure.isHeld) this.show(link.to, shown);
      else this.store.sharing?.tell({ of: 'typing', ...link.to, author: shown });
    }
  }

  show(room: Room, author: Author): void {
    const { channel } = room;
    const account = this.accounts.get(room.account);
    if (!account?.isHere || !account.can('typing.create') || account.obstacleTo(channel)) return;
    const { client, call } = account.connection;
    const key = `${roomName(room)} ${client.showTyping ? author.key : ''}`;
    if (performance.now() - (this.shownAt.get(key) ?? -Infinity) < REPEAT_AFTER_MS) return;
    this.shownAt.set(key, performance.now());
    account.tenure
      .confirm()
      .then(() => client.showTyping?.(channel, author) ?? call('typing.create', { channel_id: channel }))
      .catch(() => {});
  }
}
