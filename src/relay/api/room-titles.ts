import PQueue from 'p-queue';
import type { Account } from '../../accounts/account.js';
import type { Accounts } from '../../accounts/accounts.js';
import { singleLine } from '../../markup/text.js';
import { type Room, roomName } from '../../protocol/ids.js';

const FRESH_MS = 10 * 60_000;

interface Entry {
  title?: string;
  askedAt: number;
}

/** What people call the rooms. Platforms are asked in the background, one room at a time, and only while someone looks. */
export class RoomTitles {
  private readonly known = new WeakMap<Account, Map<string, Entry>>();
  private readonly lookups = new PQueue({ concurrency: 1 });

  constructor(private readonly accounts: Accounts) {}

  /** Those known by now, by `account/channel`. */
  of(rooms: Room[]): Record<string, string> {
    return Object.fromEntries(
      rooms.flatMap((room) => {
        const account = this.accounts.get(room.account);
        const title = account && (this.lookUp(account, room.channel) ?? account.rooms.namesOf(room.channel)[1]);
        return title ? [[roomName(room), title]] : [];
      }),
    );
  }

  private lookUp(account: Account, channel: string): string | undefined {
    const entries = this.known.get(account) ?? new Map<string, Entry>();
    const entry = entries.get(channel) ?? { askedAt: Number.NEGATIVE_INFINITY };
    this.known.set(account, entries.set(channel, entry));
    if (performance.now() - entry.askedAt > FRESH_MS && !account.obstacleTo(channel)) {
      entry.askedAt = performance.now();
      const ask = async () => {
        const name = account.isOnline && (await account.locate(channel)).channel.name;
        if (name) entry.title = singleLine(name);
      };
      this.lookups.add(ask).catch(() => {});
    }
    return entry.title;
  }
}
