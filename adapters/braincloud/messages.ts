import { z } from 'zod';
import {
  asCopy,
  badPageToken,
  type Context,
  type Entry,
  type PagedHistory,
  type PageSource,
  type Placed,
  Refused,
  readable,
  type TreeMessage,
  type User,
} from '../../src/kit/index.js';
import { ChatMessage, toEvent, toTreeMessage } from './inbound.js';
import type { Logins } from './logins.js';

const Recent = z.object({ messages: z.array(z.unknown()) });

export const placeOf = ({ msgId, date }: ChatMessage): Placed => ({ id: msgId, position: BigInt(date) });

/** Reads messages. A channel shows only its latest, and has no paging. */
export class Messages implements PagedHistory {
  constructor(
    private readonly logins: Logins,
    private readonly context: Context,
    private readonly length: number,
    readonly self: () => User,
  ) {}

  /** What a message of Roomspan's carries beside its text. */
  markOf(key: string): string {
    return `${this.context.relay}/${key}`;
  }

  /** A user could copy the mark, but cannot post as the system. */
  isOwn({ from, content }: ChatMessage): boolean {
    return from.id ? from.id === this.self().id : (content.roomspan?.startsWith(this.markOf('')) ?? false);
  }

  /** Oldest first. */
  async latest(channelId: string): Promise<ChatMessage[]> {
    const params = { channelId, maxReturn: this.length };
    const { messages } = await this.logins.reader.chat('GET_RECENT_CHAT_MESSAGES', params, Recent);
    return readable(ChatMessage, messages).sort((a, b) => a.date - b.date);
  }

  /** One that is not there comes as a success without data. */
  async fetch(channelId: string, msgId: string): Promise<ChatMessage> {
    const found = await this.logins.reader.chat('GET_CHAT_MESSAGE', { channelId, msgId }, z.unknown());
    const message = ChatMessage.safeParse(found).data;
    if (!message) throw new Refused('not_found', 'there is no such message');
    return message;
  }

  async page(channel: string, { before, since }: { before?: Entry; since?: bigint }): Promise<Entry[]> {
    if (before) return [];
    const messages = await this.latest(channel);
    const [oldest] = messages;
    if (oldest && since !== undefined && oldest.date > since && messages.length >= this.length) {
      this.context.log.warn(
        `${channel}: the gap may be longer than history_length; only its last ${this.length} cross`,
      );
    }
    return messages.map((message) => ({
      ...placeOf(message),
      isSilent: this.isOwn(message),
      isEdited: message.ver > 1,
      toEvent: async () => toEvent(message),
    }));
  }

  source(channel: string): PageSource<TreeMessage> {
    return {
      get: async (id) => this.present(await this.fetch(channel, id)),
      read: async (direction, anchor) => {
        const all = (await this.latest(channel)).map((message) => this.present(message));
        const index = anchor === undefined ? all.length : all.findIndex(({ id }) => id === anchor);
        if (index < 0) throw badPageToken();
        return direction === 'after' ? all.slice(index + 1) : all.slice(0, index).reverse();
      },
    };
  }

  private present(message: ChatMessage): TreeMessage {
    const tree = toTreeMessage(message);
    return !message.from.id && this.isOwn(message) ? asCopy(tree, this.self()) : tree;
  }
}
