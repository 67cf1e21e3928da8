import type { Account } from '../../accounts/account.js';
import type { Logger } from '../../base/logger.js';
import type { BridgeConfig, BridgedRoom } from '../../config/bridges.js';
import { combineRules, type Rules } from '../../config/rules.js';
import type { Signer } from '../../media/signer.js';
import { type Room, roomName } from '../../protocol/ids.js';
import { Filter, type HidingRules } from './filter.js';
import { distinctRules, type PastRules } from './past-rules.js';

const DEFAULT_RULES = combineRules({}, {});

/** A room's rules without those that hide, which only a `Filter` applies. */
export type RoomRules = Omit<Rules, keyof HidingRules>;

/** The way from one room to another, with the rules that their bridge has for each end. */
export interface Link {
  to: Room;
  source: RoomRules;
  target: RoomRules;
  filter: Filter;
}

/** Which channel each name in the config stands for. */
interface RoomDirectory {
  get(account: string): Pick<Account, 'rooms'> | undefined;
  getByAnyName(account: string): Pick<Account, 'name' | 'rooms'> | undefined;
}

/** Which rooms get copies of which. Copies are never passed on, so bridges that share a room do not merge. */
export class Links {
  /** Rises with each reload. */
  generation = 0;
  /** By the name that the config has for it. A room is listed once for each of its bridges. */
  private readonly listings = new Map<string, { own: BridgedRoom; all: BridgedRoom[]; filter: Filter }[]>();
  private pastRules: PastRules = new Map();

  constructor(
    private readonly accounts: RoomDirectory,
    private readonly signer: Signer,
    private readonly log: Logger,
  ) {}

  /** `pastRules` comes from `rememberRules`. */
  configure(bridges: BridgeConfig[], pastRules: PastRules): void {
    this.generation++;
    this.pastRules = pastRules;
    this.listings.clear();
    for (const { rooms: all } of bridges) {
      for (const own of all) {
        const listing = { own, all, filter: new Filter([own.rules], this.signer, this.log) };
        this.listings.set(roomName(own), [...(this.listings.get(roomName(own)) ?? []), listing]);
      }
    }
  }

  /** Where two bridges join the same two rooms, the first one's rules hold. */
  from(source: Room): Link[] {
    const found = new Map<string, Link>();
    for (const { own, all, filter } of this.listingsOf(source)) {
      for (const { account, channel, direction, rules } of own.direction === 'out' ? [] : all) {
        const to = { account, channel: this.accounts.get(account)?.rooms.channelOf(channel) ?? channel };
        if (direction !== 'in' && !found.has(roomName(to)))
          found.set(roomName(to), { to, source: own.rules, target: rules, filter });
      }
    }
    found.delete(roomName(source));
    return [...found.values()];
  }

  between(source: Room, target: Room): Link | undefined {
    return this.from(source).find(({ to }) => roomName(to) === roomName(target));
  }

  /** Those of the room's first bridge. */
  rulesOf(room: Room): RoomRules {
    return this.listingsOf(room)[0]?.own.rules ?? DEFAULT_RULES;
  }

  /** For text that leaves these rooms by no link: all that any of their bridges hides, or hid when they left it. */
  strictestFilter(...rooms: Room[]): Filter {
    const all = rooms.flatMap((room) => [
      ...this.listingsOf(room).map(({ own }) => own.rules),
      ...this.pastRulesOf(room),
    ]);
    return new Filter(all.length > 1 ? distinctRules(all) : all, this.signer, this.log);
  }

  /** They are stored under the name that the account had then. */
  private pastRulesOf({ account, channel }: Room): HidingRules[] {
    const current = (name: string) => this.accounts.getByAnyName(name)?.name ?? name;
    const past = this.pastRules.get(channel) ?? [];
    return past.flatMap((entry) => (current(entry.account) === current(account) ? entry.rules : []));
  }

  private listingsOf({ account: stored, channel }: Room) {
    const { name: account = stored, rooms } = this.accounts.getByAnyName(stored) ?? {};
    const names = rooms?.namesOf(channel) ?? [];
    return names.flatMap((name) => this.listings.get(roomName({ account, channel: name })) ?? []);
  }
}
