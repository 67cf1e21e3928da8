import { z } from 'zod';
import {
  asCopy,
  badPageToken,
  type Entry,
  escapedPath,
  PAGE_SIZE,
  type PagedHistory,
  type PageSource,
  Refused,
  type Rest,
  type TreeMessage,
  type User,
} from '../../src/kit/index.js';
import { idAfter, MESSAGE_ID, ticksOf, timeOf } from './ids.js';
import { ChatMessage, toTreeMessage } from './inbound.js';
import { markOf, NO_LAST_NAME } from './outbound.js';
import { checked } from './rooms.js';

/** The newest page is read after every message, and mostly holds one that is new. */
const FIRST_PAGE = 10;

/** One that cannot be read must not hide the rest of its page, nor end the paging. */
const Page = z.array(z.looseObject({ messageId: ChatMessage.shape.messageId }));

interface Marked extends Entry {
  createdAt: number;
  mark: string | undefined;
}

/** The rooms' history, which can only be read backwards. */
export class Messages implements PagedHistory<Marked> {
  constructor(
    private readonly rest: Rest,
    readonly self: () => User,
  ) {}

  async page(room: string, { before }: { before?: Marked }): Promise<Marked[]> {
    return (await this.before(room, before?.id, before ? PAGE_SIZE : FIRST_PAGE)).map(({ id, message }) => {
      const isOwn = message?.author.login === this.self().id;
      return {
        id,
        position: ticksOf(id),
        createdAt: timeOf(id),
        isSilent: !message || message.systemMessage || isOwn,
        mark: message && isOwn ? markOf(message) : undefined,
        toEvent: async () => ({ message: toTreeMessage(ChatMessage.parse(message)) }),
      };
    });
  }

  history(room: string): PageSource<TreeMessage> {
    return { get: (id) => this.get(room, id), read: (...range) => this.read(room, ...range) };
  }

  private async get(room: string, id: string): Promise<TreeMessage> {
    const near = MESSAGE_ID.test(id) ? await this.before(room, idAfter(id), FIRST_PAGE) : [];
    const message = near.find((other) => other.id === id)?.message;
    if (!message || message.systemMessage) throw new Refused('not_found', 'there is no such message');
    return this.present(message);
  }

  private async read(room: string, direction: 'before' | 'after', anchor: string | undefined, count: number) {
    if (anchor && !MESSAGE_ID.test(anchor)) throw badPageToken();
    const floor = anchor && direction === 'after' ? ticksOf(anchor) : undefined;
    let found: ChatMessage[] = [];
    for (let from = floor === undefined ? anchor : undefined; floor !== undefined || found.length < count; ) {
      const page = await this.before(room, from, PAGE_SIZE);
      const wanted = page.filter(({ id }) => floor === undefined || ticksOf(id) > floor);
      found.push(...wanted.toReversed().flatMap(({ message }) => (message && !message.systemMessage ? message : [])));
      if (floor !== undefined) found = found.slice(-count);
      if (wanted.length < PAGE_SIZE) break;
      from = page[0]?.id;
    }
    return (floor === undefined ? found : found.reverse()).map((message) => this.present(message));
  }

  /** Oldest first. Without `fetchSize` the server fails. */
  private async before(room: string, fromMessageId: string | undefined, count: number) {
    const query = { fetchSize: String(count), fromMessageId };
    const page = await this.rest.call('GET', escapedPath`/messages/${checked(room)}`, Page, { query });
    return page.map((item) => ({ id: item.messageId, message: ChatMessage.safeParse(item).data }));
  }

  private present(message: ChatMessage): TreeMessage {
    const { login, lastname } = message.author;
    const [tree, self] = [toTreeMessage(message), this.self()];
    return login === self.id && lastname === NO_LAST_NAME ? asCopy(tree, self) : tree;
  }
}
