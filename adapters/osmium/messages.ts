import {
  asCopy,
  badPageToken,
  type Context,
  type Entry,
  isUint64,
  type List,
  millisecondsOf,
  PAGE_SIZE,
  type PagedHistory,
  type PageSource,
  Refused,
  type TreeMessage,
  type User,
} from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import type { Request } from './frames.js';
import type { Gateway } from './gateway.js';
import { chatOf } from './ids.js';
import { contentOf, mentionsIn } from './inbound.js';
import type { Message } from './objects.js';

const MOST_MENTIONS = 10;

const isWritten = ({ type }: Message) => type === 0;
const idOf = ({ message_id }: Message) => BigInt(message_id);

export type Stored = Entry & { message: Message };

/** Reads messages. Nothing says in which order a page comes, how long it may be, or whether it holds its anchor. */
export class Messages implements PagedHistory<Stored> {
  constructor(
    private readonly gateway: Gateway,
    private readonly directory: Directory,
    private readonly context: Context,
    readonly self: () => User,
  ) {}

  async page(channel: string, { before }: { before?: Stored }): Promise<Stored[]> {
    return (await this.beyond(channel, 'before', before?.id))
      .toReversed()
      .map((message) => this.toEntry(channel, message));
  }

  toEntry(channel: string, message: Message): Stored {
    return {
      message,
      id: message.message_id,
      position: idOf(message),
      isSilent: message.author_id === this.self().id || !isWritten(message),
      isEdited: message.edited_at !== undefined,
      toEvent: async () => ({ message: await this.toTree(channel, message), persona: message.bot_info?.cloak?.name }),
    };
  }

  history(channel: string): PageSource<TreeMessage> {
    return {
      get: async (id) => {
        const near = await this.fetch({ get_history: { chat_ref: chatOf(channel), around: id, limit: 4 } });
        const message = near.find(({ message_id }) => message_id === id);
        if (!message) throw new Refused('not_found', 'there is no such message');
        return this.present(channel, message);
      },
      read: async (direction, anchor, count) => {
        if (anchor && !isUint64(anchor)) throw badPageToken();
        const found: Message[] = [];
        let from = anchor;
        do {
          const page = await this.beyond(channel, direction, from);
          found.push(...page.filter(isWritten));
          from = page.at(-1)?.message_id;
        } while (from && found.length < count);
        return Promise.all(found.slice(0, count).map((message) => this.present(channel, message)));
      },
    };
  }

  async pinned(channel: string): Promise<List<TreeMessage>> {
    const messages = await this.fetch({ get_pinned_messages: { chat_ref: chatOf(channel) } });
    return { data: await Promise.all(messages.toReversed().map((message) => this.present(channel, message))) };
  }

  /** One page, nearest to the anchor first and without it. */
  private async beyond(channel: string, direction: 'before' | 'after', anchor: string | undefined): Promise<Message[]> {
    const bound = direction === 'after' ? { since: anchor } : { before: anchor };
    const page = await this.fetch({ get_history: { chat_ref: chatOf(channel), limit: PAGE_SIZE, ...bound } });
    if (direction === 'after') return page.filter((message) => !anchor || idOf(message) > BigInt(anchor));
    return page.filter((message) => !anchor || idOf(message) < BigInt(anchor)).reverse();
  }

  /** Oldest first. */
  private async fetch(request: Request): Promise<Message[]> {
    const { messages, ...people } = await this.gateway.ask('messages', request);
    this.directory.learn(people);
    return messages.sort((a, b) => (idOf(a) < idOf(b) ? -1 : 1));
  }

  private async present(channel: string, message: Message): Promise<TreeMessage> {
    const tree = await this.toTree(channel, message);
    return message.author_id === this.self().id && message.bot_info?.cloak ? asCopy(tree, this.self()) : tree;
  }

  private async toTree(channel: string, message: Message): Promise<TreeMessage> {
    const { directory } = this;
    const { user, member } = await directory.personIn(channel, message.author_id);
    const { name, photo } = message.bot_info?.cloak ?? {};
    const mentioned = new Map<string, User>();
    const meet = async ({ covered, id }: { covered: string; id?: string }) => {
      const found = id ?? (await directory.idOf(covered.replace(/^@/, '')));
      if (found) mentioned.set(covered, (await directory.personIn(channel, found)).user);
    };
    await Promise.all(mentionsIn(message).slice(0, MOST_MENTIONS).map(meet));
    return {
      id: message.message_id,
      ...(name ? { user: { id: user.id, name, avatar: directory.photoOf(photo), is_bot: true } } : { user, member }),
      content: contentOf(message, { mentioned, addressOf: this.context.media.internal }),
      // A message has no time, and the epoch of its snowflake is not published.
      createdAt: Date.now(),
      updatedAt: message.edited_at === undefined ? undefined : millisecondsOf(message.edited_at),
    };
  }
}
