import { sha256 } from '../base/hash.js';
import type { Journal } from '../events/journal.js';
import { authorElement, type Quote } from '../markup/envelope.js';
import { type Element, element } from '../protocol/elements.js';
import type { MessageDeleted, ReactionChanged } from '../protocol/events.js';
import type { Room } from '../protocol/ids.js';
import { type Origin, PIN_CHANGED, UNSEEN } from '../protocol/origin.js';
import { serializeContent } from '../protocol/serialize.js';
import type { EventBody } from '../protocol/signals.js';
import type { StoredMessage } from '../store/messages.js';
import type { Part } from '../store/parts.js';
import type { Tables, Transaction } from '../store/store.js';
import { type Shown, wireContent } from './render/wire.js';
import type { RoomContext } from './room-context.js';
import type { MessageFacts, MessageView, Views } from './routing/view.js';

/** A longer parent is quoted by its excerpt. */
const LONGEST_QUOTE = 8000;
/** Clients need a user even where the platform does not say whose message it was. */
const UNKNOWN_USER = { id: '' };

/** Events name a message of several parts by the first. */
export async function firstPartOf({ parts }: Tables, room: Room, part: Part): Promise<Part> {
  return part.position === 0 ? part : ((await parts.of(part.messageId, room))[0] ?? part);
}

/** The npm client reads the parent's sender from `<user>`, and NoneBot from `<author>`. */
function describedQuote(quote: Quote, parent: MessageView | undefined): Element {
  const told = quote.authorId ? { id: quote.authorId, name: quote.authorName ?? quote.authorId } : undefined;
  const whole = parent?.quotedBody();
  if (parent && !whole) return element('quote', { id: quote.id });
  const by = parent?.author ?? told;
  const sender = by ? [authorElement(by), element('user', { id: by.id, name: by.name })] : [];
  const isShort = whole && serializeContent(whole).length <= LONGEST_QUOTE;
  const body = isShort ? whole : [(parent?.summary() ?? quote).excerpt ?? ''];
  return element('quote', { id: quote.id }, [...sender, ...body]);
}

/** Puts what happens to messages on the event stream, in the shape that Satori's clients need. */
export class Announcer {
  constructor(
    private readonly journal: Journal,
    private readonly views: Views,
  ) {}

  async message(
    transaction: Transaction,
    where: RoomContext,
    type: 'message-created' | 'message-updated',
    shown: Shown & { origin?: Origin; referrer?: unknown },
  ): Promise<void> {
    const { quote, origin, referrer } = shown;
    const quoted = quote && (await transaction.parts.find(where.room, quote.id));
    const parent = quoted && (await this.views.open(transaction, quoted.messageId, where));
    const firstId = quoted && (await firstPartOf(transaction, where.room, quoted)).platformId;
    const body = quote ? [describedQuote({ ...quote, id: firstId ?? quote.id }, parent), ...shown.body] : shown.body;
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
  async removal(
    transaction: Transaction,
    where: RoomContext,
    first: Part,
    message: Pick<StoredMessage, 'id' | 'deleted'>,
    reported?: MessageDeleted,
  ): Promise<void> {
    const view = await this.views.open(transaction, message.id, where);
    if (!view) return;
    const { id, name, avatar } = view.author;
    await this.deleted(transaction, where, {
      ...reported,
      messageId: first.platformId,
      user: first.voice === undefined ? (reported?.user ?? { id, name, avatar }) : where.account.user,
      origin: { ...view.origin, retracted: message.deleted },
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

  pin(transaction: Transaction, where: RoomContext, id: string, message: MessageFacts): Promise<void> {
    const _roomspan = { id: this.views.origins.idOf(message), revision: message.pinnedAt };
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
