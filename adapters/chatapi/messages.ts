import {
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
import type { Directory } from './directory.js';
import { type ChatMessage, isUuid } from './objects.js';

/** No route reads a message by its id, so it is looked for among this many. */
const SEARCH_DEPTH = 2000;

type MarkedEntry = Entry & { meta: string | undefined; createdAt: number };

/** A room's history. The server reads only forward, and deleted messages leave gaps in `seq`. */
export class Messages implements PagedHistory<MarkedEntry> {
  private readonly positions = new Recent<bigint>(10_000);

  constructor(
    private readonly api: Api,
    private readonly directory: Directory,
  ) {}

  self(): User {
    return { id: this.api.selfId, name: this.api.selfId };
  }

  async toTree({ message_id, sender_id, content, created_at }: Omit<ChatMessage, 'seq'>): Promise<TreeMessage> {
    const user = await this.directory.people.get(sender_id);
    return { id: message_id, user, content: [content], createdAt: created_at };
  }

  async page(channel: string, { before, since }: { before?: MarkedEntry; since?: bigint }): Promise<MarkedEntry[]> {
    const newestFirst = await this.before(channel, before?.position, 1, since);
    return newestFirst.toReversed().map((message) => ({
      id: message.message_id,
      position: message.seq,
      meta: message.meta,
      createdAt: message.created_at,
      isSilent: this.api.isOwn(message.sender_id),
      toEvent: async () => ({ message: await this.toTree(message) }),
    }));
  }

  history(channel: string): PageSource<TreeMessage> {
    return {
      get: async (id) => {
        const message = await this.at(channel, await this.positionOf(channel, id));
        if (!message) throw new Refused('not_found', 'the message has been deleted');
        return this.toTree(message);
      },
      read: async (direction, anchor, count) => {
        const seq = anchor === undefined ? undefined : await this.positionOf(channel, anchor);
        const found = await (direction === 'after'
          ? this.after(channel, seq ?? 0n, count)
          : this.before(channel, seq, count));
        return Promise.all(found.slice(0, count).map((message) => this.toTree(message)));
      },
    };
  }

  async at(channel: string, seq: bigint): Promise<ChatMessage | undefined> {
    return (await this.fetch(channel, seq - 1n, 1)).find((message) => message.seq === seq);
  }

  private async positionOf(channel: string, id: string): Promise<bigint> {
    const known = () => this.positions.get(`${channel} ${id}`);
    let oldest: bigint | undefined;
    for (let seen = 0; isUuid(id) && known() === undefined && seen < SEARCH_DEPTH; ) {
      const page = await this.before(channel, oldest, 1);
      if (page.length === 0) break;
      [oldest, seen] = [page.at(-1)?.seq, seen + page.length];
    }
    const seq = known();
    if (seq === undefined) throw new Refused('not_found', `there is no such message among the latest ${SEARCH_DEPTH}`);
    return seq;
  }

  /** Oldest first, and at least `count` if there are that many. */
  private async after(channel: string, seq: bigint, count: number): Promise<ChatMessage[]> {
    const page = await this.fetch(channel, seq, PAGE_SIZE);
    const last = page.length === PAGE_SIZE && count > PAGE_SIZE ? page.at(-1) : undefined;
    return last ? [...page, ...(await this.after(channel, last.seq, count - PAGE_SIZE))] : page;
  }

  /** Newest first, and at least `count` if there are that many above `floor`. */
  private async before(channel: string, seq: bigint | undefined, count: number, floor = 0n): Promise<ChatMessage[]> {
    const found: ChatMessage[] = [];
    let top = seq === undefined ? (await this.directory.room(channel)).last_seq : seq - 1n;
    while (top > floor && found.length < count) {
      const size = top - floor < PAGE_SIZE ? top - floor : BigInt(PAGE_SIZE);
      const page = await this.fetch(channel, top - size, Number(size));
      found.push(...page.filter((message) => message.seq <= top).reverse());
      top -= size;
    }
    return found;
  }

  private async fetch(channel: string, after: bigint, limit: number): Promise<ChatMessage[]> {
    const messages = await this.api.messages(channel, after, limit);
    for (const { message_id, seq } of messages) this.positions.set(`${channel} ${message_id}`, seq);
    return messages;
  }
}
