import {
  asCopy,
  badPageToken,
  type Entry,
  isUint64,
  millisecondsOf,
  PAGE_SIZE,
  type PagedHistory,
  type PageSource,
  Recent,
  Refused,
  type TreeMessage,
  type User,
} from '../../src/kit/index.js';
import { CALLS } from './calls.js';
import type { Directory } from './directory.js';
import type { Hrpc } from './hrpc.js';
import { roomOf } from './ids.js';
import { isWritten, toTreeMessage } from './inbound.js';
import type { Message } from './schema.js';

const DIRECTIONS = { before: 0, after: 2 };
const WIDEST_WINDOW = 2 ** 24;

type Stored = Entry & { message: Message };

/** Reads messages. The latest are kept, since an edit's event does not name the author. */
export class Messages implements PagedHistory<Stored> {
  /** By channel and id, since each channel counts its own from 1. */
  private readonly recent = new Recent<Message>(1000);
  private readonly highest = new Map<string, bigint>();

  constructor(
    private readonly hrpc: Hrpc,
    private readonly directory: Directory,
    readonly self: () => User,
  ) {}

  remember(channel: string, message: Message): Message {
    this.recent.set(`${channel} ${message.id}`, message);
    if (BigInt(message.id) > (this.highestIn(channel) ?? 0n)) this.highest.set(channel, BigInt(message.id));
    return message;
  }

  highestIn(channel: string): bigint | undefined {
    return this.highest.get(channel);
  }

  forget(channel: string, id: string): void {
    this.recent.delete(`${channel} ${id}`);
  }

  forgetAll(): void {
    this.recent.clear();
  }

  async known(channel: string, id: string): Promise<Message> {
    return this.recent.get(`${channel} ${id}`) ?? this.fetch(channel, id);
  }

  async page(channel: string, { before }: { before?: Stored }): Promise<Stored[]> {
    const newestFirst = await this.read(channel, 'before', before?.id, 1);
    return newestFirst.toReversed().map((message) => this.toEntry(channel, message));
  }

  toEntry(channel: string, message: Message): Stored {
    return {
      message,
      id: message.id,
      position: BigInt(message.id),
      isSilent: message.author_id === this.self().id || !isWritten(message),
      createdAt: millisecondsOf(message.created_at),
      isEdited: message.edited_at !== undefined,
      toEvent: async () => ({ message: await this.toTree(channel, message), persona: message.overrides?.username }),
    };
  }

  /** As the API shows it. */
  async present(channel: string, message: Message): Promise<TreeMessage> {
    const tree = await this.toTree(channel, message);
    return message.author_id === this.self().id && message.overrides ? asCopy(tree, this.self()) : tree;
  }

  history(channel: string): PageSource<TreeMessage> {
    return {
      get: async (id) => this.present(channel, await this.fetch(channel, id)),
      read: async (direction, anchor, count) => {
        if (anchor && !isUint64(anchor)) throw badPageToken();
        const found = (await this.read(channel, direction, anchor, count)).slice(0, count);
        const trees: TreeMessage[] = [];
        // In turn, so that each author is looked up once.
        for (const message of found) trees.push(await this.present(channel, message));
        return trees;
      },
    };
  }

  private async toTree(channel: string, message: Message): Promise<TreeMessage> {
    const { directory } = this;
    const author = await directory.people.get(message.author_id);
    return toTreeMessage(message, { ...roomOf(channel), author, addressOf: (id) => directory.addressOf(id) });
  }

  private async fetch(channel: string, id: string): Promise<Message> {
    const { message } = await this.hrpc.call(CALLS.message, { ...roomOf(channel), message_id: id });
    if (!message) throw new Refused('not_found', 'there is no such message');
    return this.remember(channel, { ...message, id });
  }

  /**
   * At least `wanted` written messages if there are that many, nearest to the anchor first. Scherzo's `count` is a span
   * of ids, which deletions can leave empty, and its pages reach over the anchor.
   */
  private async read(channel: string, direction: 'before' | 'after', anchor: string | undefined, wanted: number) {
    const sign = direction === 'after' ? 1n : -1n;
    const distance = ({ id }: Message) => sign * (BigInt(id) - BigInt(anchor ?? 2n ** 64n));
    for (let count = Math.max(PAGE_SIZE, wanted + 1); ; count *= 8) {
      const request = { ...roomOf(channel), message_id: anchor, direction: DIRECTIONS[direction], count };
      const { messages, reached_top, reached_bottom } = await this.hrpc.call(CALLS.history, request);
      const found = messages
        .flatMap(({ message_id: id, message }) => (message ? this.remember(channel, { ...message, id }) : []))
        .filter((message) => distance(message) > 0n && isWritten(message));
      const isAll = (direction === 'after' ? reached_bottom : reached_top) || count > WIDEST_WINDOW;
      if (isAll || found.length >= wanted) return found.sort((a, b) => (distance(a) < distance(b) ? -1 : 1));
    }
  }
}
