import { Recent } from '../../base/recent.js';
import { within } from '../../base/time.js';
import type { User } from '../../protocol/resources.js';

const LOOKUP_MS = 3000;
const KEEP_MS = 10 * 60_000;

/** Names and avatars, for platforms whose messages carry only their author's id. */
export class People {
  private readonly known = new Recent<{ user: User; at: number }>(10_000);

  constructor(private readonly lookUp: (id: string) => Promise<User>) {}

  remember(user: User): User {
    this.known.set(user.id, { user, at: Date.now() });
    return user;
  }

  /** Without an id, everyone. */
  forget(id?: string): void {
    if (id === undefined) this.known.clear();
    else this.known.delete(id);
  }

  async fetch(id: string): Promise<User> {
    return this.remember(await this.lookUp(id));
  }

  /** Never fails: no message is held up for want of a name. */
  async get(id: string): Promise<User> {
    const known = this.known.get(id);
    if (known && Date.now() - known.at < KEEP_MS) return known.user;
    return (await within(LOOKUP_MS, this.fetch(id)).catch(() => undefined)) ?? known?.user ?? { id };
  }
}
