import { z } from 'zod';
import {
  type Context,
  Cursors,
  isRefusal,
  messageOf,
  Recent,
  retryUntil,
  Serial,
  tellSkipped,
  Unavailable,
  type User,
} from '../../src/kit/index.js';
import { DeferredEvents } from './deferred.js';
import { eventPages } from './history.js';
import type { Homeserver } from './homeserver.js';
import { editTarget, isMessageEvent, type MatrixEvent } from './inbound.js';
import type { Receiver } from './receiver.js';

/** Synapse first repeats a transaction after two seconds. */
const LATE_MS = 1500;
const LONGEST_WAY_MS = 5000;
const WARY_MS = 10_000;
const SHORTEST_WAIT_MS = 1000;
/** Less than a homeserver waits for the answer to a push. */
const LONGEST_PAGE_MS = 20_000;
/** Messages up to the time `skippedTo` were past the limit. The homeserver still pushes them. */
const Cursor = z.object({ id: z.string(), at: z.number(), skippedTo: z.number().optional() });
type Cursor = z.infer<typeof Cursor>;

class Unreadable extends Error {}

/** By our clock. The age leaves out the time on the way, so the homeserver's stamp is better unless its clock is off. */
function writtenAt({ origin_server_ts: at, unsigned }: MatrixEvent): number {
  const byAge = unsigned?.age === undefined ? at : Date.now() - unsigned.age;
  return at <= byAge && byAge - at < LONGEST_WAY_MS ? at : byAge;
}

/**
 * Hands the receiver each room's events in order. A homeserver repeats what it could not push, but up to minutes later,
 * and Synapse overlooks a transaction that it makes just as it has caught up. So around an outage, history leads.
 */
export class Timeline {
  private readonly cursors: Cursors<Cursor>;
  private readonly deferred: DeferredEvents;
  private readonly rooms = new Serial();
  /** The rooms in which the next pushed event is known to be the next one. */
  private current = new Set<string>();
  private readonly newlyBridged = new Set<string>();
  private readonly readEvents = new Recent<true>(10_000);
  private readonly startedAt = Date.now();
  private session = new AbortController();
  private wariness: NodeJS.Timeout | undefined;
  private waryUntil = 0;
  private lastTransaction = Number.NaN;

  constructor(
    private readonly context: Context,
    private readonly homeserver: Homeserver,
    private readonly receiver: Receiver,
    private readonly self: User,
  ) {
    this.cursors = new Cursors(context, Cursor);
    this.deferred = new DeferredEvents(context, (room, event) =>
      this.rooms.run(room, () => this.takePushed(room, event)),
    );
  }

  async begin(): Promise<void> {
    await this.cursors.loaded();
    if (this.session.signal.aborted) this.session = new AbortController();
    await this.deferred.resume(this.session.signal);
    this.beWary();
  }

  async stop(): Promise<void> {
    this.session.abort();
    this.current = new Set();
    clearTimeout(this.wariness);
    this.wariness = undefined;
    await this.deferred.stopped();
    await this.rooms.drained();
    await this.cursors.save();
  }

  /** Call it when the bot has joined. */
  async follow(room: string): Promise<void> {
    if (this.context.catchUpLimit === 0 || !this.context.isBridged(room)) return;
    if (await this.cursors.get(room)) return void this.refresh(room);
    const pages = eventPages(this.homeserver, room, 'before', undefined, { limit: '1' });
    const [latest] = (await pages.next().catch(() => undefined))?.value ?? [];
    if (latest) await this.rooms.run(room, () => this.startAt(room, latest));
  }

  /** Throws at the first event that cannot be stored now, so that the homeserver's repeat keeps the order. */
  async receive(transaction: string, events: MatrixEvent[]): Promise<void> {
    const number = Number(transaction);
    const isRepeat = number <= this.lastTransaction;
    // Other servers' events can be late for any reason.
    const isLate = events.some(({ unsigned, sender }) => (unsigned?.age ?? 0) > LATE_MS && this.isLocal(sender));
    if (isLate || isRepeat) this.beWary();
    // Synapse numbers the transactions of all its services together, so at other times a gap means nothing.
    if (this.wariness && number > this.lastTransaction + 1) this.current = new Set();
    for (const event of events) {
      const room = event.room_id;
      if (room) await this.deferred.take(room, event, this.session.signal);
    }
    if (!isRepeat && Number.isInteger(number)) this.lastTransaction = number;
  }

  /** Has history read for as long as the pushes lag, which a homeserver's backlog can make minutes, and once after. */
  beWary(): void {
    this.waryUntil = performance.now() + WARY_MS;
    if (!this.session.signal.aborted) this.readSoon();
  }

  /** `hasGap` says that the room has had more events than these since the last ones. */
  async receiveSynced(room: string, events: MatrixEvent[], hasGap: boolean): Promise<void> {
    // In the room's turn, or a read of history that is under way would mark the room as current again.
    if (hasGap) void this.rooms.run(room, async () => this.current.delete(room));
    for (const event of events) await this.deferred.take(room, event, this.session.signal);
  }

  notice(ephemeral: unknown[]): void {
    this.receiver.notice(ephemeral);
  }

  private isLocal(userId: string): boolean {
    return userId.endsWith(this.self.id.slice(this.self.id.indexOf(':')));
  }

  private isNewMessage(event: MatrixEvent): boolean {
    const isRedacted = Object.keys(event.content).length === 0;
    return isMessageEvent(event) && !isRedacted && !editTarget(event) && !this.receiver.isOwn(event.sender);
  }

  private readSoon(): void {
    const read = async () => {
      this.wariness = undefined;
      if (performance.now() < this.waryUntil) this.readSoon();
      this.current = new Set();
      for (const room of this.context.bridged()) await this.refresh(room);
    };
    this.wariness ??= setTimeout(read, Math.max(SHORTEST_WAIT_MS, this.waryUntil - performance.now())).unref();
  }

  private async refresh(room: string): Promise<void> {
    const { signal } = this.session;
    await this.rooms
      .run(room, () => this.readGap(room))
      .catch((error: unknown) => signal.aborted || this.report(room, error));
  }

  private report(room: string, error: unknown): void {
    this.context.log.warn(
      `${room}: what was missed cannot be read, and is left to the homeserver: ${messageOf(error)}`,
    );
  }

  private async startAt(room: string, { event_id: id, origin_server_ts: at }: MatrixEvent): Promise<void> {
    this.newlyBridged.add(room);
    this.current.add(room);
    await this.cursors.start(room, { id, at });
  }

  private async takePushed(room: string, event: MatrixEvent): Promise<void> {
    const { context, cursors } = this;
    if (this.readEvents.has(event.event_id)) return;
    await this.readGap(room).catch((error: unknown) => {
      if (!(error instanceof Unreadable)) throw error;
      this.report(room, error);
      this.current.add(room);
    });
    if (this.readEvents.has(event.event_id)) return;
    const cursor = await cursors.get(room);
    const { event_id: id, origin_server_ts: at } = event;
    const addedAt = context.bridgedSince(room);
    const isNew = (!cursor || this.newlyBridged.has(room)) && (!cursors.isFirstRun || context.catchUpLimit === 0);
    const startsNow = isNew || addedAt !== undefined;
    const isBeforeStart = writtenAt(event) < (addedAt ?? this.startedAt);
    const isLeftOut = at <= (cursor?.skippedTo ?? -1) || (startsNow && isBeforeStart && context.isBridged(room));
    if (!isLeftOut || !this.isNewMessage(event)) await this.receiver.receive(room, event);
    if (cursor && at >= cursor.at) cursors.advance(room, { ...cursor, id, at });
    if (!cursor && context.isBridged(room) && context.catchUpLimit > 0) await this.startAt(room, event);
  }

  private async *eventsAfter(room: string, id: string): AsyncGenerator<MatrixEvent> {
    const retry = async <T>(read: () => Promise<T>) => {
      const { signal } = this.session;
      const deadline = AbortSignal.any([signal, AbortSignal.timeout(LONGEST_PAGE_MS)]);
      return retryUntil(
        deadline,
        this.context.log,
      )(read).catch((error: unknown) => {
        if (signal.aborted) throw new Unavailable('the account is offline');
        throw new Unreadable(isRefusal(error) ? error.message : 'the homeserver gives no history');
      });
    };
    for await (const page of eventPages(this.homeserver, room, 'after', id, {}, retry)) yield* page;
  }

  private async readGap(room: string): Promise<void> {
    const { context, cursors, current } = this;
    let cursor = current.has(room) ? undefined : await cursors.get(room);
    if (!cursor) return;
    const isMissed = async (event: MatrixEvent) =>
      this.isNewMessage(event) && !(await context.isMapped(room, event.event_id));
    // Counted in a pass of its own, so that a long gap is never in memory.
    let [events, missed] = [0, 0];
    for await (const event of this.eventsAfter(room, cursor.id)) {
      events++;
      if (await isMissed(event)) missed++;
    }
    let excess = missed - context.catchUpLimit;
    if (excess > 0) await tellSkipped(context, this.self, room, cursor.id, excess);
    for await (const event of events > 0 ? this.eventsAfter(room, cursor.id) : []) {
      const { event_id: id, origin_server_ts: at } = event;
      const isSkipped = excess > 0 && (await isMissed(event));
      if (isSkipped) excess--;
      else await this.receiver.receive(room, event);
      this.readEvents.set(id, true);
      cursor = { id, at, skippedTo: isSkipped ? at : cursor.skippedTo };
      cursors.advance(room, cursor);
      // Stored before any later message crosses, or a crash would bring the skipped ones out of order.
      if (isSkipped && excess === 0) await cursors.save();
    }
    current.add(room);
  }
}
