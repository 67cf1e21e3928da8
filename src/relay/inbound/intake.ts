import type { Account } from '../../accounts/account.js';
import type { Accounts } from '../../accounts/accounts.js';
import type { History } from '../../adapter/contract.js';
import { Serial } from '../../base/serial.js';
import { within } from '../../base/time.js';
import type { Journal } from '../../events/journal.js';
import { type Envelope, openEnvelope } from '../../markup/envelope.js';
import { isBlank } from '../../markup/plain.js';
import type { Outbox } from '../../outbox/outbox.js';
import type { Notice, PlatformEvent, RoomEvent, TreeMessage } from '../../protocol/events.js';
import { type Room, roomName } from '../../protocol/ids.js';
import type { Transaction } from '../../store/store.js';
import type { RoomContext } from '../room-context.js';
import { isWrite, readTask } from '../tasks.js';
import { channelsShowingMove, moveIn, takeMove } from './joins.js';
import { type MessageDependencies, MessageIntake } from './messages.js';
import { described, type Findings, type Need, needOf, unmappedIn } from './needs.js';
import { amendParked, type IncomingEvent } from './parked-event.js';
import { Parking, type ParkingLimits } from './parking.js';
import { takePin } from './pins.js';
import { Places } from './places.js';
import { ReactionIntake } from './reactions.js';
import type { TypingSigns } from './typing.js';

interface Dependencies extends MessageDependencies {
  accounts: Accounts;
  outbox: Outbox;
  journal: Journal;
  typing: TypingSigns;
}

function roomOf({ name }: Account, event: IncomingEvent): Room {
  return { account: name, channel: event.type === 'notice' ? (event.body.channel?.id ?? '') : event.channel };
}

function envelopeOf(account: Account, message: TreeMessage): Envelope {
  const { author, quote, body } = openEnvelope(message.content);
  // Only the login itself can speak for someone else.
  return { author: message.user.id === account.user?.id ? author : undefined, quote, body };
}

function isBlankMessage(event: IncomingEvent): boolean {
  const hasText = event.type === 'message-created' || event.type === 'message-updated';
  return hasText && isBlank(openEnvelope(event.message.content).body);
}

/** These can have the key of a notice that follows them and is not parked with them, so it counts only on arrival. */
const mayShareKey = ({ type }: IncomingEvent) => type === 'pin-changed' || type === 'member-moved';
const isKeyKnown = async ({ events }: Transaction, account: Account, { key }: IncomingEvent) =>
  Boolean(key && (await events.has(account.name, key)));

/** A known message's deletion passes what is parked, and so does its edit if a copy has yet to leave with the old text. */
async function goesAhead({ parts, deliveries }: Transaction, room: Room, event: IncomingEvent): Promise<boolean> {
  if (event.type === 'message-deleted') return (await parts.find(room, event.messageId)) !== undefined;
  const part = event.type === 'message-updated' ? await parts.find(room, event.message.id) : undefined;
  const pending = part ? await deliveries.of(part.messageId) : [];
  return pending.some(({ deadAt, task }) => deadAt === undefined && isWrite(readTask(task)));
}

/**
 * The way of an incoming event:
 *
 * 1. An adapter hands it to `receive`, and acknowledges it to the platform once that has resolved.
 * 2. In one transaction, `take` drops a repeat, or stores the event with the deliveries and API events that it causes.
 * 3. If it needs what only a platform can tell (needs.ts), it is parked in that transaction instead, and so is what
 *    follows it in its room. `Parking` meets the need, and then calls `take` again.
 *
 * So `receive` waits for nothing but the store. A homeserver pushes all its rooms through one queue, and any other
 * wait here would hold up all of them.
 */
export class Intake {
  readonly parking: Parking;
  private readonly places = new Places();
  private readonly rooms = new Serial();

  constructor(
    private readonly dependencies: Dependencies,
    limits?: Partial<ParkingLimits>,
  ) {
    const { store, accounts, outbox, log } = dependencies;
    this.parking = new Parking(
      { store, accounts, outbox, log, places: this.places, take: this.take.bind(this) },
      limits,
    );
  }

  /** Resolves once the event is on disk, carried out or parked. `alongside` is written in the same transaction. */
  async receive(
    account: Account,
    event: PlatformEvent,
    alongside?: (history: History) => Promise<void>,
  ): Promise<void> {
    const { store, typing } = this.dependencies;
    if (event.type === 'typing') return typing.relay(account, event.channel, event.user);
    // Only the start of each transaction is held in order, so that a burst from one room shares a commit.
    const { stored } = await this.rooms.run(roomName(roomOf(account, event)), async () => {
      // An adapter answers from memory at once. An answer that takes a call to the platform is left to the parking.
      const places = (await within(0, this.places.locate(account, this.channelsOf(account, event)))) ?? new Map();
      const work = async (transaction: Transaction) => {
        await alongside?.(transaction.history(account.name));
        if (!isBlankMessage(event)) await this.takeOrPark(transaction, account, event, { places });
      };
      return { stored: store.write(work, account.tenure) };
    });
    await stored;
  }

  /** For what a program did through the API, whose caller expects to see the result. */
  async receiveAndWait(account: Account, event: RoomEvent): Promise<void> {
    await this.receive(account, event);
    await this.parking.waitUntilTaken(roomOf(account, event));
  }

  /** A program's change to a parked message must find it in the id map, or it would not reach the copies. */
  async waitForMessage(room: Room, platformId: string): Promise<void> {
    if (await this.dependencies.store.read.parkedEvents.hasMessage(room, platformId))
      await this.parking.waitUntilTaken(room);
  }

  private async takeOrPark(transaction: Transaction, account: Account, event: IncomingEvent, findings: Findings) {
    if (mayShareKey(event) && (await isKeyKnown(transaction, account, event))) return;
    const room = roomOf(account, event);
    if ((await transaction.parkedEvents.firstId(room)) !== undefined) {
      transaction.afterCommit(() => this.parking.wake(room));
      if (!(await amendParked(transaction, room, event))) return;
      if (!(await goesAhead(transaction, room, event))) return this.park(transaction, room, event);
    }
    if (await this.take(transaction, account, event, findings)) await this.park(transaction, room, event);
  }

  private async park(transaction: Transaction, room: Room, event: IncomingEvent): Promise<void> {
    // The repeat of a message that has been deleted since would put its text on disk again.
    const isRepeat =
      event.type === 'message-created' && !event.origin && (await transaction.parts.find(room, event.message.id));
    if (!isRepeat) await this.parking.park(transaction, room, event);
  }

  /** The channels that must have been located before the event can be carried out. */
  private channelsOf(account: Account, event: IncomingEvent): string[] {
    return event.type === 'notice' ? channelsShowingMove(this.dependencies.links, account, event) : [event.channel];
  }

  /** Carries the event out, or changes nothing and says what it still needs. */
  private async take(
    transaction: Transaction,
    account: Account,
    event: IncomingEvent,
    findings: Findings,
  ): Promise<Need | undefined> {
    if (!mayShareKey(event) && (await isKeyKnown(transaction, account, event))) return undefined;
    const channels = this.channelsOf(account, event);
    const places = channels.flatMap((channel) => findings.places.get(channel) ?? []);
    if (places.length < channels.length) return { of: 'places', channels };
    if (event.type === 'notice') return void (await this.takeNotice(transaction, account, event, places));
    const [where] = places;
    return where && this.takeInRoom(transaction, where, event, findings);
  }

  private async takeNotice(transaction: Transaction, account: Account, notice: Notice, places: RoomContext[]) {
    await this.dependencies.journal.publish(transaction, account, notice.body, { key: notice.key });
    for (const where of places) {
      const move = moveIn(where, notice);
      if (move) await takeMove(this.dependencies, account, transaction, move);
    }
  }

  private async takeInRoom(
    transaction: Transaction,
    where: RoomContext,
    event: Exclude<IncomingEvent, Notice>,
    findings: Findings,
  ): Promise<Need | undefined> {
    const { dependencies } = this;
    const { account } = where;
    const messages = new MessageIntake(dependencies, where, transaction);
    const reactions = new ReactionIntake(dependencies, where, transaction);
    if (event.type === 'message-withdrawn')
      return void (await messages.withdrawn(event, envelopeOf(account, event.message)));
    const unmapped = await unmappedIn(transaction, where, event);
    const need = await needOf(transaction, where, event, unmapped, findings);
    if (need) return need;
    switch (event.type) {
      case 'message-created': {
        const envelope = envelopeOf(account, event.message);
        const quote = envelope.quote && described(envelope.quote, unmapped, findings);
        const root = event.thread === undefined ? undefined : described({ id: event.thread }, unmapped, findings);
        await messages.created(event, { ...envelope, quote }, root);
        break;
      }
      case 'message-updated':
        await messages.updated(event, envelopeOf(account, event.message));
        break;
      case 'message-deleted':
        await messages.deleted(event);
        break;
      case 'reaction-added':
      case 'reaction-removed':
        await reactions.changed(event);
        break;
      case 'reactions-cleared':
        await reactions.cleared(event);
        break;
      case 'pin-changed':
        await takePin(dependencies, where, transaction, event);
        break;
      case 'member-moved':
        await takeMove(dependencies, account, transaction, event);
    }
    return undefined;
  }
}
