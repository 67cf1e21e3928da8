import type { Accounts } from '../accounts/accounts.js';
import { Recent } from '../adapter/recent.js';
import { roomName } from '../protocol/ids.js';
import type { User } from '../protocol/resources.js';
import { authorOfUser } from './authors.js';
import type { Links } from './links.js';
import { presented } from './names.js';
import type { Scene } from './scene.js';

/** Shorter than any platform shows the sign, and longer than it takes to go round a ring of relays. */
const REPEAT_AFTER_MS = 4000;

/** Passes on that someone is typing. It is worth nothing later, so it is neither stored nor tried again. */
export class TypingSigns {
  private readonly shownAt = new Recent<number>(10_000);

  constructor(
    private readonly links: Links,
    private readonly accounts: Accounts,
  ) {}

  spread({ account: home, room }: Scene, user: User): void {
    const author = authorOfUser(home, user);
    for (const link of this.links.from(room)) {
      const { channel } = link.to;
      const account = this.accounts.get(link.to.account);
      if (!account?.can('typing.create') || account.obstacleTo(channel) || this.links.ignores(link, author)) continue;
      const { client, call } = account.connection;
      const key = `${roomName(link.to)} ${client.showTyping ? author.key : ''}`;
      if (performance.now() - (this.shownAt.get(key) ?? -Infinity) < REPEAT_AFTER_MS) continue;
      this.shownAt.set(key, performance.now());
      const [named, from] = [this.links.renamed(author, link.source), { account: home.name, label: link.source.label }];
      const shown = client.showTyping?.(channel, presented(named, from, link.target, account.capabilities));
      (shown ?? call('typing.create', { channel_id: channel })).catch(() => {});
    }
  }
}
