import type { Account } from '../accounts/account.js';
import { within } from '../adapter/backoff.js';
import type { History } from '../adapter/contract.js';
import { Serial } from '../adapter/serial.js';
import { cleanName, openEnvelope, type Quote } from '../markup/envelope.js';
import { excerptOf, isBlank } from '../markup/plain.js';
import type { Outbox } from '../outbox/outbox.js';
import type { MessageCreated, MessageDeleted, MessageUpdated, PlatformEvent } from '../protocol/events.js';
import { type Room, roomName } from '../protocol/ids.js';
import { displayName } from '../protocol/resources.js';
import { serializeContent } from '../protocol/serialize.js';
import type { Store, Transaction } from '../store/store.js';
import { authorOfUser, isOriginalIn } from './authors.js';
import type { Routes } from './routes.js';

const PARENT_LOOKUP_MS = 3000;

type Work = (transaction: Transaction) => Promise<void>;

/** Takes in what happens on the platforms: drops repeats, and stores the rest together with its deliveries. */
export class Intake {
  private readonly rooms = new Serial();

  constructor(
    private readonly store: Store,
    private readonly routes: Routes,
    private readonly outbox: Outbox,
  ) {}

  async receive(
    account: Account,
    event: PlatformEvent,
    alongside?: (history: History) => Promise<void>,
  ): Promise<void> {
    const room = { account: account.name, channel: event.channel };
    // Only the start of each transaction is held in order, so that a burst from one room shares a commit.
    const { stored } = await this.rooms.run(roomName(room), async () => {
      const work = await this.prepare(account, room, event);
      if (!work && !alongside) return {};
      return {
        stored: this.store.write(async (transaction) => {
          await alongside?.(transaction.history(account.name));
          await work?.(transaction);
        }),
      };
    });
    await stored;
  }

  private async prepare(account: Account, room: Room, event: PlatformEvent): Promise<Work | undefined> {
    if (event.type === 'message-deleted') {
      await this.isKnown(room, event.messageId);
      return (transaction) => this.deleted(transaction, room, event);
    }
    if (this.routes.targetsOf(room).length === 0) return undefined;
    const { quote, body } = openEnvelope(event.message.content);
    if (isBlank(body)) return undefined;
    const content = serializeContent(body);
    if (event.type === 'message-updated') return (transaction) => this.updated(transaction, room, event, content);
    const described = quote && (await this.describe(account, room, quote));
    return (transaction) => this.created(transaction, account, event, content, described);
  }

  /** A platform can report a reply to a copy, or its removal, before it has answered the send that made it. */
  private async isKnown(room: Room, platformId: string): Promise<boolean> {
    const find = () => this.store.read.parts.find(room, platformId);
    if (await find()) return true;
    await this.outbox.settled(room);
    return (await find()) !== undefined;
  }

  /** A parent in the id map is quoted from the store at send time. Any other is described now, if it can be read. */
  private async describe(account: Account, room: Room, quote: Quote): Promise<Quote> {
    if (await this.isKnown(room, quote.id)) return { id: quote.id };
    if (quote.excerpt) return quote;
    const lookup = account.connection.call('message.get', { channel_id: room.channel, message_id: quote.id });
    const parent = await within(PARENT_LOOKUP_MS, lookup).catch(() => undefined);
    if (!parent) return quote;
    const { author, body } = openEnvelope(parent.content);
    return { id: quote.id, authorName: author?.name ?? cleanName(displayName(parent.user)), excerpt: excerptOf(body) };
  }

  private async created(
    transaction: Transaction,
    account: Account,
    { channel, message, persona }: MessageCreated,
    content: string,
    quote: Quote | undefined,
  ): Promise<void> {
    const room = { account: account.name, channel };
    if (await transaction.parts.find(room, message.id)) return;
    const original = { ...room, id: this.store.ids.next() };
    const author = authorOfUser(account, message.user, persona);
    const revisedAt = message.updatedAt ?? 0;
    await transaction.messages.add({ ...original, source: 'platform', author, quote, content, revisedAt });
    await transaction.parts.add(room, {
      platformId: message.id,
      messageId: original.id,
      position: 0,
      voice: undefined,
    });
    await this.routes.fanOut(transaction, original, { action: 'create', content });
  }

  private async updated(transaction: Transaction, room: Room, { message }: MessageUpdated, content: string) {
    const part = await transaction.parts.find(room, message.id);
    const stored = part && part.voice === undefined && (await transaction.messages.get(part.messageId));
    // Matrix lets anyone send an edit of anything, and leaves it to readers to ignore a stranger's.
    if (!stored || stored.author.id !== message.user.id) return;
    const at = message.updatedAt ?? Date.now();
    if (at < stored.revisedAt) return;
    if (content === stored.content) await transaction.messages.revise(stored.id, content, at);
    else await this.routes.revise(transaction, stored, content, at);
  }

  private async deleted(transaction: Transaction, room: Room, { messageId }: MessageDeleted): Promise<void> {
    const part = await transaction.parts.find(room, messageId);
    if (!part || part.removed) return;
    await transaction.parts.markRemoved(room, messageId);
    const stored = await transaction.messages.get(part.messageId);
    // A copy goes alone, and so does a part that an edit made spare.
    if (stored && isOriginalIn(room, stored) && part.position !== undefined) {
      await this.routes.retract(transaction, stored);
    }
  }
}
