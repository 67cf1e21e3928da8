import { sha256 } from '../base/hash.js';
import type { Journal } from '../events/journal.js';
import { authorElement, type Quote } from '../markup/envelope.js';
import { type Element, element } from '../protocol/elements.js';
import type { MessageDeleted, ReactionChanged } from '../protocol/events.js';
import type { Room } from '../protocol/ids.js';
import { type Origin, PIN_CHANGED, UNSEEN } from '../protocol/origin.js';
import { parseStored } from '../protocol/parse.js';
import type { EventBody } from '../protocol/signals.js';
import type { StoredMessage } from '../store/messages.js';
import type { Part } from '../store/parts.js';
import type { Tables, Transaction } from '../store/store.js';
import { withoutGroupPings } from './render/mentions.js';
import { type Shown, wireContent } from './render/wire.js';
import type { RoomContext } from './room-context.js';
import type { Origins } from './routing/origins.js';

/** A longer parent is quoted by its excerpt. */
const LONGEST_QUOTE = 8000;
/** Clients need a user even where the platform does not say whose message it was. */
const UNKNOWN_USER = { id: '' };

/** Events name a message of several parts by the first. */
export async function firstPartOf({ parts }: Tables, room: Room, part: Part): Promise<Part> {
  return part.position === 0 ? part : ((await parts.of(part.messageId, room))[0] ?? part);
}

/** The npm client reads the parent's sender from `<user>`, and NoneBot from `<author>`. */
async function describedQuote(tables: Tables, room: Room, quote: Quote, part: Part | undefined): Promise<Element> {
  const parent = part && (await tables.messages.get(part.messageId));
  const by =
    parent?.author ?? (quote.authorId ? { id: quote.authorId, name: quote.authorName ?? quote.authorId } : undefined);
  const sender = by ? [authorElement(by), element('user', { id: by.id, name: by.name })] : [];
  const isWhole = parent && parent.content.length <= LONGEST_QUOTE;
  const body = isWhole ? withoutGroupPings(parseStored(parent.content)) : [quote.excerpt ?? ''];
  return element('quote', { id: part ? (await firstPartOf(tables, room, part)).platformId : quote.id }, [
    ...sender,
    ...body,
  ]);
}

/** Puts what happens to messages on the event stream, in the shape that Satori's clients need. */
export class Announcer {
  constructor(
    private readonly journal: Journal,
    private readonly origins: Origins,
  ) {}

  async message(
    transaction: Transaction,
    where: RoomContext,
    type: 'message-created' | 'message-updated',
    shown: Shown & { origin?: Origin; referrer?: unknown },
  ): Promise<void> {
    const { quote, origin, referrer } = shown;
    const quoted = quote && (await transaction.parts.find(where.room, quote.id));
    const body = quote ? [await describedQuote(transaction, where.room, quote, quoted), ...shown.body] : shown.body;
    const { id, author, user, member, createdAt: created_at, updatedAt: updated_at } = shown;
    const message = { id, content: wireContent({ author, body }), created_at, updated_at };
    const version = () => origin?.revision ?? sha256(`${updated_at} ${message.content}`).toString('base64');
    const key = [type, where.room.channel, id, type === 'message-created' ? '' : version()];
    await this.publish(
      transaction,
      where,
      { type, message, member, user, referrer, _roomspan: origin },
      key,
      quoted?.messageId,
    );
  }

  /** The removal of a message that the id map knows. */
  removal(
    transaction: Transaction,
    where: RoomContext,
    first: Part,
    message: StoredMessage,
    reported?: MessageDeleted,
  ) {
    const { id, name, avatar } = message.author;
    return this.deleted(transaction, where, {
      ...reported,
      messageId: first.platformId,
      user: first.voice === undefined ? (reported?.user ?? { id, name, avatar }) : where.account.user,
      origin: { ...this.origins.of(message), retracted: message.deleted },
    });
  }

  async deleted(
    transaction: Transaction,
    where: RoomContext,
    event: Omit<MessageDeleted, 'type' | 'channel'>,
  ): Promise<void> {
    const { messageId: id, user = UNKNOWN_USER, operator, origin } = event;
    const keyOf = (retracted = false) => ['message-deleted', where.room.channel, id, retracted];
    // Other Roomspans must hear of the original's end even where its copy went before.
    const isGone = origin?.retracted && (await transaction.events.has(where.account.name, JSON.stringify(keyOf())));
    const _roomspan = origin && { ...origin, unseen: isGone || undefined };
    const body = { type: 'message-deleted', message: { id, content: '' }, user, operator, _roomspan };
    await this.publish(transaction, where, body, keyOf(origin?.retracted));
  }

  reaction(transaction: Transaction, where: RoomContext, event: Omit<ReactionChanged, 'channel'>): Promise<void> {
    const { type, messageId, emoji, user, member, referrer, origin, key } = event;
    const body = { type, message: { id: messageId }, emoji, user, member, referrer, _roomspan: origin };
    return this.publish(transaction, where, body, key);
  }

  pin(transaction: Transaction, where: RoomContext, id: string, message: StoredMessage): Promise<void> {
    const _roomspan = { id: this.origins.idOf(message), revision: message.pinnedAt };
    const body = {
      type: 'internal',
      _type: PIN_CHANGED,
      _data: { pinned: message.pinned },
      message: { id },
      _roomspan,
    };
    return this.publish(transaction, where, body);
  }

  private publish(
    transaction: Transaction,
    { account, place }: RoomContext,
    { type, member, ...event }: EventBody,
    key?: string | unknown[],
    quotedId?: bigint,
  ) {
    // NoneBot drops its connection on a message without `member`.
    const shown = member ? { ...member, user: undefined } : {};
    const unseen = event._roomspan?.unseen && { type: 'internal', _type: UNSEEN + type, _data: {} };
    const body = { type, ...event, ...place, member: shown, ...unseen };
    return this.journal.publish(transaction, account, body, {
      key: Array.isArray(key) ? JSON.stringify(key) : key,
      quotedId,
    });
  }
}
