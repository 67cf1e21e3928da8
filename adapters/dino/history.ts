import {
  asCopy,
  type Entry,
  PAGE_SIZE,
  type PagedHistory,
  type PageSource,
  Recent,
  Refused,
  type TreeMessage,
  type User,
} from '../../src/kit/index.js';
import type { Api } from './api.js';
import { type DinoMessage, isWhisper, RestHistory, SocketHistory, textOf } from './inbound.js';
import type { Link } from './link.js';
import type { Rooms } from './rooms.js';
import type { Settings } from './settings.js';

/** How far Dino's clock may be ahead of ours. */
const AHEAD_MS = 86_400_000;
/** How many messages are looked through for the one that a token names. */
const LONGEST_SEARCH = 5000;

export type DinoEntry = Entry & DinoMessage;

const unknownMessage = () => new Refused('not_found', 'there is no such message among the latest');
const isShown = ({ isPublic, body }: DinoMessage) => isPublic && !isWhisper(body);

/** A room's history, whose only order is that of whole seconds. */
export class History implements PagedHistory<DinoEntry> {
  /** When the listed messages were written, since a token has to become a time. */
  private readonly times = new Recent<number>(10_000);

  constructor(
    private readonly link: Link,
    private readonly api: Api | undefined,
    private readonly rooms: Rooms,
    private readonly settings: Settings,
  ) {}

  self(): User {
    return { id: this.settings.user_id, name: this.settings.name };
  }

  async page(room: string, { before }: { before?: DinoEntry }): Promise<DinoEntry[]> {
    return (await this.read(room, before?.createdAt)).map((message) => this.entryOf(message)).reverse();
  }

  entryOf(message: DinoMessage): DinoEntry {
    return {
      ...message,
      position: BigInt(message.createdAt),
      isSilent: message.user.id === this.settings.user_id || !isShown(message),
      toEvent: async () => ({ message: this.treeOf(message) }),
    };
  }

  source(room: string): PageSource<TreeMessage> {
    const around = async (id: string | undefined, olderCount: number, wantsNewer: boolean) => {
      const [newer, older]: [DinoMessage[], DinoMessage[]] = [[], []];
      let found: DinoMessage | undefined;
      for await (const message of this.newestFirst(room, id && !wantsNewer ? this.times.get(id) : undefined)) {
        if (message.id === id) found = message;
        else (id && !found ? newer : older).push(message);
        if (((found || !id) && older.length >= olderCount) || newer.length > LONGEST_SEARCH) break;
      }
      if (id && !found) throw unknownMessage();
      return { newer: newer.reverse(), found, older };
    };
    return {
      read: async (direction, anchor, count) => {
        const { newer, older } = await around(anchor, direction === 'before' ? count : 0, direction === 'after');
        return (direction === 'before' ? older : newer.slice(0, count)).map((message) => this.treeOf(message));
      },
      get: async (id) => {
        const { found } = await around(id, 0, false);
        if (!found) throw unknownMessage();
        return this.treeOf(found);
      },
    };
  }

  private treeOf({ id, user, body, createdAt }: DinoMessage): TreeMessage {
    const avatar = user.avatar ?? this.rooms.people.get(user.id)?.avatar;
    const message = { id, user: { ...user, avatar }, content: [textOf(body, this.settings.content)], createdAt };
    const isCopy = user.id === this.settings.user_id && user.name !== this.settings.name;
    return isCopy ? asCopy(message, this.self()) : message;
  }

  private async *newestFirst(room: string, upTo: number | undefined): AsyncGenerator<DinoMessage> {
    const seen = new Set<string>();
    for (let time = upTo; ; ) {
      const fresh = (await this.read(room, time)).filter(({ id }) => !seen.has(id));
      if (fresh.length === 0) return;
      for (const { id, createdAt } of fresh) {
        seen.add(id);
        this.times.set(id, createdAt);
        time = createdAt;
      }
      yield* fresh.filter(isShown);
    }
  }

  /** Newest first, from within the second `upTo` on. The socket has no pages, and always gives the latest. */
  private async read(room: string, upTo: number | undefined, limit = PAGE_SIZE): Promise<DinoMessage[]> {
    if (!this.api) {
      return this.link.ask('history', { verb: 'list', target: { id: room, objectType: 'room' } }, SocketHistory);
    }
    // The bound is exclusive, so pages overlap by the second in which the last one ended.
    const to_time = new Date(upTo === undefined ? Date.now() + AHEAD_MS : upTo + 1000).toISOString();
    const page = await this.api.read('/history', { room_id: room, to_time, limit }, RestHistory);
    const isAllOverlap = page.length >= limit && page.every(({ createdAt }) => createdAt === upTo);
    return isAllOverlap ? this.read(room, upTo, limit * 2) : page;
  }
}
