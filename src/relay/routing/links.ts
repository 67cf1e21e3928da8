import type { Accounts } from '../../accounts/accounts.js';
import type { Author } from '../../adapter/contract.js';
import type { Logger } from '../../base/logger.js';
import type { BridgeConfig, BridgedRoom } from '../../config/bridges.js';
import { combineRules, type Rules } from '../../config/rules.js';
import { lower, replaceText } from '../../markup/lower.js';
import { toPlainText } from '../../markup/plain.js';
import { singleLine } from '../../markup/text.js';
import type { Content } from '../../protocol/elements.js';
import { type Room, roomName } from '../../protocol/ids.js';
import { parseStored } from '../../protocol/parse.js';
import { withinTimeLimit } from './patterns.js';

const DEFAULT_RULES = combineRules({}, {});

const replacedIn = (text: string, replacements: Rules['replacements']) =>
  replacements.reduce((now, rule) => now.replace(rule.pattern, rule.with), text);

/** The way from one room to another, with the rules that their bridge has for each end. */
export interface Link {
  to: Room;
  source: Rules;
  target: Rules;
}

/** Which rooms get copies of which. Copies are never passed on, so bridges that share a room do not merge. */
export class Links {
  /** By the name that the config has for it. A room is listed once for each of its bridges. */
  private readonly listings = new Map<string, { own: BridgedRoom; all: BridgedRoom[] }[]>();

  constructor(
    bridges: BridgeConfig[],
    private readonly accounts: Accounts,
    private readonly log: Logger,
  ) {
    this.configure(bridges);
  }

  configure(bridges: BridgeConfig[]): void {
    this.listings.clear();
    for (const { rooms: all } of bridges) {
      for (const own of all)
        this.listings.set(roomName(own), [...(this.listings.get(roomName(own)) ?? []), { own, all }]);
    }
  }

  /** Where two bridges join the same two rooms, the first one's rules hold. */
  from(source: Room): Link[] {
    const found = new Map<string, Link>();
    for (const { own, all } of this.listingsOf(source)) {
      for (const { account, channel, direction, rules } of own.direction === 'out' ? [] : all) {
        const to = { account, channel: this.accounts.get(account)?.rooms.channelOf(channel) ?? channel };
        if (direction !== 'in' && !found.has(roomName(to)))
          found.set(roomName(to), { to, source: own.rules, target: rules });
      }
    }
    found.delete(roomName(source));
    return [...found.values()];
  }

  between(source: Room, target: Room): Link | undefined {
    return this.from(source).find(({ to }) => roomName(to) === roomName(target));
  }

  /** Those of the room's first bridge. */
  rulesOf(room: Room): Rules {
    return this.listingsOf(room)[0]?.own.rules ?? DEFAULT_RULES;
  }

  /** `content` is as it is stored. */
  ignores({ source }: Link, { id, name, username, isBot }: Author, content?: string): boolean {
    if (source.ignoresBots && isBot) return true;
    if ([id, name, username].some((known) => known && source.ignoredUsers.has(known.toLowerCase()))) return true;
    const hasIgnoredName = () => source.ignoredNames.some((pattern) => name.search(pattern) >= 0);
    if (source.ignoredNames.length > 0 && this.guarded(hasIgnoredName)) return true;
    if (content === undefined || source.ignoredPatterns.length === 0) return false;
    const text = toPlainText(lower(parseStored(content), []));
    return this.guarded(() => source.ignoredPatterns.some((pattern) => text.search(pattern) >= 0)) ?? false;
  }

  replaced({ replacements }: Rules, content: Content): Content {
    if (replacements.length === 0) return content;
    return this.guarded(() => replaceText(content, (text) => replacedIn(text, replacements))) ?? content;
  }

  /** The author after the `replace_names` of the room that they wrote in. A name is never replaced by nothing. */
  renamed(author: Author, source: Rules | undefined): Author {
    const replacements = source?.nameReplacements ?? [];
    const name =
      replacements.length > 0 && this.guarded(() => singleLine(replacedIn(author.name, replacements)).trim());
    // A ghost has one name in all rooms.
    return name && name !== author.name ? { ...author, name, key: `${author.key} as ${name}` } : author;
  }

  private guarded<T>(work: () => T): T | undefined {
    const result = withinTimeLimit(work);
    if (result === undefined) this.log.warn('a pattern under ignore or replace took too long, and was skipped once');
    return result;
  }

  private listingsOf({ account: stored, channel }: Room) {
    const { name: account = stored, rooms } = this.accounts.getByAnyName(stored) ?? {};
    const names = rooms?.namesOf(channel) ?? [];
    return names.flatMap((name) => this.listings.get(roomName({ account, channel: name })) ?? []);
  }
}
