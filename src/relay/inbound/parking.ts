import { setMaxListeners } from 'node:events';
import type { Account } from '../../accounts/account.js';
import type { Accounts } from '../../accounts/accounts.js';
import { Backoff } from '../../base/backoff.js';
import { messageOf } from '../../base/errors.js';
import { mayPass, Unavailable } from '../../base/failures.js';
import type { Logger } from '../../base/logger.js';
import { Recent } from '../../base/recent.js';
import { pause, within } from '../../base/time.js';
import type { Quote } from '../../markup/envelope.js';
import type { Outbox } from '../../outbox/outbox.js';
import { type Room, roomName, snowflakeAt, timeOfSnowflake } from '../../protocol/ids.js';
import type { Store, Transaction } from '../../store/store.js';
import type { RoomContext } from '../room-context.js';
import { type Findings, lookUpParent, type Need, unsettledSends } from './needs.js';
import { addParked, type IncomingEvent, readParked } from './parked-event.js';
import type { Places } from './places.js';

export interface ParkingLimits {
  /** How long an event waits, at most. */
  waitMs: number;
  /** At this many events in one room, they all stop waiting. */
  events: number;
}

const LIMITS: ParkingLimits = { waitMs: 45_000, events: 1000 };
const EVENTS_PER_TRANSACTION = 100;
/** For an event that fails in a way that may pass, while the store takes other writes. */
const MOST_TRIES = 5;
const LONGEST_RETRY_MS = 5000;
const POLL_MS = 25;

interface Dependencies {
  store: Store;
  accounts: Pick<Accounts, 'get' | 'onUsable'>;
  outbox: Pick<Outbox, 'waitUntilSettled'>;
  places: Places;
  log: Logger;
  /** Carries the event out, or changes nothing and says what it still needs. */
  take(transaction: Transaction, account: Account, event: IncomingEvent, findings: Findings): Promise<Need | undefined>;
}

/** What is known while one room's parked events are worked off. Whoever begins anew finds it all out again. */
class Drain {
  readonly startedAt = Date.now();
  readonly places = new Map<string, RoomContext>();
  readonly parents = new Map<string, Quote>();
  /** Events up to this id have waited for the sends that were under way when they came. */
  waitedUpTo = 0n;
  /** Events up to this id wait for nothing more. */
  overdueUpTo = 0n;
  /** Ends the present wait. */
  interruption = new AbortController();
  mayHaveWork = true;
  ended: Promise<void> | undefined;
  /** The event at which a transaction failed. Up to that one, each event gets a transaction of its own. */
  suspect: { id: bigint; failures: number } | undefined;

  constructor(
    readonly account: Account,
    readonly room: Room,
  ) {}
}

/**
 * Keeps the events that must wait, and carries them out in each room's order once their needs are met. An event leaves
 * the table in the transaction that carries it out, so that happens once, on whichever node has the account by then.
 */
export class Parking {
  private readonly limits: ParkingLimits;
  private readonly drains = new Map<string, Drain>();
  private readonly reportedSends = new Recent<true>(1000);
  private readonly stopping = new AbortController();

  constructor(
    private readonly dependencies: Dependencies,
    limits: Partial<ParkingLimits> = {},
  ) {
    this.limits = { ...LIMITS, ...limits };
    setMaxListeners(0, this.stopping.signal);
    dependencies.accounts.onUsable((account, channel) => channel === undefined && void this.resume(account));
  }

  async park(transaction: Transaction, room: Room, event: IncomingEvent): Promise<void> {
    const id = this.dependencies.store.ids.next();
    await addParked(transaction, room, id, event);
    const count = await transaction.parkedEvents.count(room);
    transaction.afterCommit(() => {
      const drain = this.wake(room);
      if (!drain || count < this.limits.events) return;
      if (count === this.limits.events) this.warn(room, `${count} events are parked, so they go on without waiting`);
      drain.overdueUpTo = id;
      drain.interruption.abort();
    });
  }

  /** An account's stored events go on when it is online. This sees to it that they also do if it stays offline. */
  expect({ name, tenure }: Account): void {
    if (tenure.isHeld) setTimeout(() => void this.resume(name), this.limits.waitMs).unref();
  }

  /** Resolves once the events that are parked in the room now have been carried out. */
  async waitUntilTaken(room: Room): Promise<void> {
    const { store } = this.dependencies;
    let newest: bigint | undefined;
    for (;;) {
      const first = await store.read.parkedEvents.firstId(room);
      newest ??= store.ids.last;
      if (first === undefined || first > newest) return;
      if (!this.drains.has(roomName(room)) && !this.wake(room))
        throw new Unavailable(`the account ${room.account} has stopped on this node`);
      await pause(POLL_MS);
    }
  }

  /** Drops the events of accounts that have left the config, which nothing would ever carry out. */
  async dropUnconfigured(isConfigured: (account: string) => boolean, olderThanMs: number): Promise<void> {
    const { store } = this.dependencies;
    const before = snowflakeAt(Math.max(0, Date.now() - olderThanMs));
    for (const room of await store.read.parkedEvents.rooms()) {
      if (isConfigured(room.account)) continue;
      const count = await store.write(({ parkedEvents }) => parkedEvents.removeBefore(room, before));
      if (count > 0)
        this.warn(room, `the account is no longer in the config, so its parked events are dropped (${count})`);
    }
  }

  /** What is parked stays stored. */
  async stop(): Promise<void> {
    this.stopping.abort();
    for (const { interruption } of this.drains.values()) interruption.abort();
    await Promise.all([...this.drains.values()].map(({ ended }) => ended));
  }

  /** Has the room's parked events worked off, if this node has their account. */
  wake(room: Room): Drain | undefined {
    const account = this.dependencies.accounts.get(room.account);
    if (!account?.isHere || this.stopping.signal.aborted) return undefined;
    const earlier = this.drains.get(roomName(room));
    if (earlier?.account === account) {
      earlier.mayHaveWork = true;
      return earlier;
    }
    // After a reload or a handover, the drain of the account's predecessor ends first.
    earlier?.interruption.abort();
    const drain = new Drain(account, room);
    this.drains.set(roomName(room), drain);
    drain.ended = Promise.resolve(earlier?.ended).then(() => this.run(drain));
    return drain;
  }

  private async resume(account: string): Promise<void> {
    const { store, log } = this.dependencies;
    const { signal } = this.stopping;
    for (const backoff = new Backoff(); !signal.aborted; await pause(backoff.next(LONGEST_RETRY_MS), signal)) {
      try {
        for (const room of await store.read.parkedEvents.rooms()) if (room.account === account) this.wake(room);
        return;
      } catch (error) {
        if (backoff.failures === 0) log.error(`${account}: cannot read the parked events: ${messageOf(error)}`);
      }
    }
  }

  private mayGoOn({ account }: Drain): boolean {
    return account.isHere && !this.stopping.signal.aborted;
  }

  private async run(drain: Drain): Promise<void> {
    const backoff = new Backoff();
    while (drain.mayHaveWork && this.mayGoOn(drain)) {
      drain.mayHaveWork = false;
      try {
        const waiting = await this.takeOldest(drain);
        backoff.reset();
        if (waiting) await this.meet(drain, waiting.id, waiting.need);
      } catch (error) {
        drain.mayHaveWork = true;
        if (!this.mayGoOn(drain)) break;
        if (backoff.failures === 0) this.warn(drain.room, `a parked event will be tried again: ${messageOf(error)}`);
        await pause(backoff.next(LONGEST_RETRY_MS), this.stopping.signal);
      }
    }
    // In the same tick as the last look, so that no wake falls in between.
    if (this.drains.get(roomName(drain.room)) === drain) this.drains.delete(roomName(drain.room));
  }

  /** Carries out the oldest events in one transaction, up to the first that must wait, and gives that one's need. */
  private async takeOldest(drain: Drain): Promise<{ id: bigint; need: Need } | undefined> {
    const { store, take } = this.dependencies;
    const { account, room, places, parents, suspect } = drain;
    let current: bigint | undefined;
    const work = async (transaction: Transaction) => {
      const rows = await transaction.parkedEvents.oldest(room, suspect ? 1 : EVENTS_PER_TRANSACTION);
      if (rows.length > 0) drain.mayHaveWork = true;
      for (const { id, event: stored } of rows) {
        current = id;
        const read = readParked(stored);
        const progress = { hasWaitedForSends: id <= drain.waitedUpTo, isOverdue: id <= drain.overdueUpTo };
        const need = read.event && (await take(transaction, account, read.event, { places, parents, ...progress }));
        if (need) return { id, need };
        await transaction.parkedEvents.remove(id);
        if (!read.event) transaction.afterCommit(() => this.reportDropped(room, read.fault));
      }
      return undefined;
    };
    try {
      const waiting = await store.write(work, account.tenure);
      if (suspect && (current ?? suspect.id) >= suspect.id) drain.suspect = undefined;
      return waiting;
    } catch (error) {
      if (current === undefined || !this.mayGoOn(drain)) throw error;
      await this.blame(drain, current, error);
      return undefined;
    }
  }

  /** Drops an event that cannot be carried out, so that its room goes on. Throws if it is to be tried again later. */
  private async blame(drain: Drain, id: bigint, error: unknown): Promise<void> {
    const { store } = this.dependencies;
    const { suspect, account, room } = drain;
    // A failure counts only if the event had a transaction to itself, and the store takes other writes.
    await store.check();
    const failures = suspect ? (suspect.id === id ? suspect.failures : 0) + 1 : 0;
    drain.suspect = { id, failures };
    if (failures === 0) return;
    if (mayPass(error) && failures < MOST_TRIES) throw error;
    await store.write(({ parkedEvents }) => parkedEvents.remove(id), account.tenure);
    this.reportDropped(room, messageOf(error));
  }

  /** Waits for what the room's first event needs, until that event's time is up. */
  private async meet(drain: Drain, id: bigint, need: Need): Promise<void> {
    const { store, outbox, places } = this.dependencies;
    const { account, room } = drain;
    if (!this.mayGoOn(drain)) return;
    drain.interruption = new AbortController();
    const { signal } = drain.interruption;
    if (need.of === 'places') {
      // Nothing can be carried out without its place, and `Account.locate` has its own bound.
      for (const entry of (await within(Infinity, places.locate(account, need.channels), signal)) ?? [])
        drain.places.set(...entry);
      return;
    }
    if (id <= drain.overdueUpTo) return;
    // The time starts anew with the drain, since a send cannot be settled while no node has the account.
    const since = Math.min(Date.now(), Math.max(timeOfSnowflake(id), drain.startedAt));
    const leftMs = since + this.limits.waitMs - Date.now();
    const endsInTime = async (work: () => Promise<unknown>) =>
      leftMs > 0 &&
      (await within(
        leftMs,
        work().then(() => true),
        signal,
      )) === true;
    if (need.of === 'sends') {
      // A busy lane always has a send under way, so later sends are not waited for.
      const newest = store.ids.last;
      const sends = await this.namesOfSends(need.rooms);
      const hasEnded = await endsInTime(() => Promise.all(need.rooms.map((lane) => outbox.waitUntilSettled(lane))));
      if (signal.aborted) return;
      drain.waitedUpTo = hasEnded ? newest : id;
      for (const send of await this.namesOfSends(need.rooms))
        if (sends.includes(send)) this.reportUnsettled(room, send);
      return;
    }
    const lookUp = async (parent: string) =>
      drain.parents.set(parent, await lookUpParent(account, room.channel, parent));
    const hasEnded = await endsInTime(() =>
      need.of === 'root' ? this.waitUntilTaken(need.hub) : Promise.all(need.ids.map(lookUp)),
    );
    if (hasEnded || signal.aborted) return;
    drain.overdueUpTo = id;
    this.warn(room, `an event has been parked for ${this.limits.waitMs / 1000} s, and goes on without its parent`);
  }

  private async namesOfSends(rooms: Room[]): Promise<string[]> {
    const sends = await unsettledSends(this.dependencies.store.read, rooms);
    return sends.map(({ id, progress }) => `${id} ${progress?.length}`);
  }

  private reportUnsettled(room: Room, send: string): void {
    if (this.reportedSends.has(send)) return;
    this.reportedSends.set(send, true);
    this.warn(room, 'parked events go on, although the outcome of the send that they waited for is still unknown');
  }

  private reportDropped(room: Room, cause: string): void {
    this.dependencies.log.error(`${roomName(room)}: a parked event was not bridged: ${cause}`);
  }

  private warn(room: Room, text: string): void {
    this.dependencies.log.warn(`${roomName(room)}: ${text}`);
  }
}
