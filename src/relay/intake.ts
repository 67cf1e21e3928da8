import type { Account } from '../accounts/account.js';
import { within } from '../adapter/backoff.js';
import type { History } from '../adapter/contract.js';
import { Serial } from '../adapter/serial.js';
import type { Journal } from '../events/journal.js';
import { cleanName, openEnvelope, type Quote } from '../markup/envelope.js';
import { excerptOf, isBlank } from '../markup/plain.js';
import type { Outbox } from '../outbox/outbox.js';
import type { PlatformEvent, RoomEvent } from '../protocol/events.js';
import { type Room, roomName } from '../protocol/ids.js';
import { displayName } from '../protocol/resources.js';
import type { Transaction } from '../store/store.js';
import { type Scene, sceneOf } from './announcer.js';
import type { Services } from './job.js';
import { MessageIntake } from './message-intake.js';
import { ReactionIntake } from './reaction-intake.js';

const PARENT_LOOKUP_MS = 3000;

type Work = (transaction: Transaction) => Promise<void>;

/** Takes in what happens on the platforms, in each room's order: looks up what it needs, then stores it. */
export class Intake {
  private readonly rooms = new Serial();

  constructor(
    private readonly services: Services,
    private readonly outbox: Outbox,
    private readonly journal: Journal,
  ) {}

  async receive(
    account: Account,
    event: PlatformEvent,
    alongside?: (history: History) => Promise<void>,
  ): Promise<void> {
    const channel = event.type === 'notice' ? (event.body.channel?.id ?? '') : event.channel;
    // Only the start of each transaction is held in order, so that a burst from one room shares a commit.
    const { stored } = await this.rooms.run(roomName({ account: account.name, channel }), async () => {
      const work: Work | undefined =
        event.type === 'notice'
          ? (transaction) => this.journal.publish(transaction, account, event.body, event.key)
          : await this.prepare(await sceneOf(account, channel), event);
      return {
        stored: this.services.store.write(async (transaction) => {
          await alongside?.(transaction.history(account.name));
          if (!event.key || !(await transaction.events.has(account.name, event.key))) await work?.(transaction);
        }),
      };
    });
    await stored;
  }

  private async prepare(scene: Scene, event: RoomEvent): Promise<Work | undefined> {
    const messages = (transaction: Transaction) => new MessageIntake(this.services, scene, transaction);
    const reactions = (transaction: Transaction) => new ReactionIntake(this.services, scene, transaction);
    switch (event.type) {
      case 'message-created':
      case 'message-updated': {
        const { author, quote, body } = openEnvelope(event.message.content);
        if (isBlank(body)) return undefined;
        // Only the login itself can speak for someone else.
        const envelope = { author: event.message.user.id === scene.account.user?.id ? author : undefined, quote, body };
        if (event.type === 'message-updated') return (transaction) => messages(transaction).updated(event, envelope);
        const described = quote && (await this.describe(scene, quote));
        return (transaction) => messages(transaction).created(event, { ...envelope, quote: described });
      }
      case 'message-deleted':
        // It may be the echo of the removal in flight.
        await this.outbox.settled(scene.room);
        return (transaction) => messages(transaction).deleted(event);
      case 'reactions-cleared':
        return (transaction) => reactions(transaction).cleared(event);
      default:
        await this.isKnown(scene.room, event.messageId);
        return (transaction) => reactions(transaction).changed(event);
    }
  }

  /** A platform can report a reply or a reaction to a copy before it has answered the send that made it. */
  private async isKnown(room: Room, platformId: string): Promise<boolean> {
    const find = () => this.services.store.read.parts.find(room, platformId);
    if (await find()) return true;
    await this.outbox.settled(room);
    return (await find()) !== undefined;
  }

  /** A parent in the id map is quoted from the store at send time. Any other is described now, if it can be read. */
  private async describe({ account, room }: Scene, quote: Quote): Promise<Quote> {
    if (await this.isKnown(room, quote.id)) return { id: quote.id };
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
