import type { Account } from '../../accounts/account.js';
import type { History } from '../../adapter/contract.js';
import { Serial } from '../../base/serial.js';
import { within } from '../../base/time.js';
import type { Journal } from '../../events/journal.js';
import { cleanName, openEnvelope, type Quote } from '../../markup/envelope.js';
import { excerptOf, isBlank } from '../../markup/plain.js';
import type { Outbox } from '../../outbox/outbox.js';
import type { Notice, PlatformEvent, RoomEvent } from '../../protocol/events.js';
import { roomName } from '../../protocol/ids.js';
import { displayName } from '../../protocol/resources.js';
import type { Transaction } from '../../store/store.js';
import { type RoomContext, roomContextOf } from '../room-context.js';
import { movesIn, takeMove } from './joins.js';
import { type MessageDependencies, MessageIntake } from './messages.js';
import { takePin } from './pins.js';
import { ReactionIntake } from './reactions.js';
import type { TypingSigns } from './typing.js';

const PARENT_LOOKUP_MS = 3000;

type Work = (transaction: Transaction) => Promise<void>;

/** Takes in what happens on the platforms, in each room's order: looks up what it needs, then stores it. */
export class Intake {
  private readonly rooms = new Serial();

  constructor(
    private readonly dependencies: MessageDependencies,
    private readonly outbox: Outbox,
    private readonly journal: Journal,
    private readonly typing: TypingSigns,
  ) {}

  async receive(
    account: Account,
    event: PlatformEvent,
    alongside?: (history: History) => Promise<void>,
  ): Promise<void> {
    if (event.type === 'typing') return this.typing.relay(await roomContextOf(account, event.channel), event.user);
    const channel = event.type === 'notice' ? (event.body.channel?.id ?? '') : event.channel;
    // Only the start of each transaction is held in order, so that a burst from one room shares a commit.
    const { stored } = await this.rooms.run(roomName({ account: account.name, channel }), async () => {
      const work: Work | undefined =
        event.type === 'notice'
          ? await this.prepareNotice(account, event)
          : await this.prepare(await roomContextOf(account, channel), event);
      return {
        stored: this.dependencies.store.write(async (transaction) => {
          await alongside?.(transaction.history(account.name));
          if (!event.key || !(await transaction.events.has(account.name, event.key))) await work?.(transaction);
        }, account.tenure),
      };
    });
    await stored;
  }

  private async prepareNotice(account: Account, notice: Notice): Promise<Work> {
    const moves = await movesIn(this.dependencies.links, account, notice);
    return async (transaction) => {
      await this.journal.publish(transaction, account, notice.body, { key: notice.key });
      for (const move of moves) await takeMove(this.dependencies, account, transaction, move);
    };
  }

  private async prepare(where: RoomContext, event: RoomEvent): Promise<Work | undefined> {
    const messages = (transaction: Transaction) => new MessageIntake(this.dependencies, where, transaction);
    const reactions = (transaction: Transaction) => new ReactionIntake(this.dependencies, where, transaction);
    switch (event.type) {
      case 'message-created':
      case 'message-updated': {
        const { author, quote, body } = openEnvelope(event.message.content);
        if (isBlank(body)) return undefined;
        // Only the login itself can speak for someone else.
        const envelope = { author: event.message.user.id === where.account.user?.id ? author : undefined, quote, body };
        if (event.type === 'message-updated') return (transaction) => messages(transaction).updated(event, envelope);
        const described = quote && (await this.describe(where, quote));
        const root = event.thread === undefined ? undefined : await this.describe(where, { id: event.thread });
        if (where.threadName !== undefined) await this.isKnown({ ...where, room: where.hub }, where.room.channel);
        return (transaction) => messages(transaction).created(event, { ...envelope, quote: described }, root);
      }
      case 'message-deleted':
        // It may be the echo of the removal in flight.
        await this.settled(where);
        return (transaction) => messages(transaction).deleted(event);
      case 'reactions-cleared':
        return (transaction) => reactions(transaction).cleared(event);
      case 'member-moved':
        return (transaction) => takeMove(this.dependencies, where.account, transaction, event);
      case 'pin-changed':
        await this.isKnown(where, event.messageId);
        return (transaction) => takePin(this.dependencies, where, transaction, event);
      default:
        await this.isKnown(where, event.messageId);
        return (transaction) => reactions(transaction).changed(event);
    }
  }

  /** A platform can report a reply or a reaction to a copy before it has answered the send that made it. */
  private async isKnown(where: RoomContext, platformId: string): Promise<boolean> {
    const find = () => this.dependencies.store.read.parts.find(where.room, platformId);
    if (await find()) return true;
    await Promise.all([this.outbox.waitUntilSettled(where.room), this.outbox.waitUntilSettled(where.hub)]);
    return (await find()) !== undefined;
  }

  /** A thread gets its copies through the lane of its hub, and what programs send it through its own. */
  private async settled({ room, hub }: RoomContext): Promise<void> {
    await Promise.all([this.outbox.waitForCall(room), this.outbox.waitForCall(hub)]);
  }

  /** A parent in the id map is quoted from the store at send time. Any other is described now, if it can be read. */
  private async describe(where: RoomContext, quote: Quote): Promise<Quote> {
    const { account, room } = where;
    if (await this.isKnown(where, quote.id)) return { id: quote.id };
    if (quote.excerpt) return quote;
    const lookup = account.connection.call('message.get', { channel_id: room.channel, message_id: quote.id });
    const parent = await within(PARENT_LOOKUP_MS, lookup).catch(() => undefined);
    if (!parent) return quote;
    const { author = { id: parent.user.id, name: cleanName(displayName(parent.user)) }, body } = openEnvelope(
      parent.content,
    );
    return { id: quote.id, authorId: author.id, authorName: author.name, excerpt: excerptOf(body) };
  }
}
