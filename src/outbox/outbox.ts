import { setMaxListeners } from 'node:events';
import type { Capabilities } from '../adapter/define.js';
import { messageOf } from '../base/errors.js';
import { Unavailable } from '../base/failures.js';
import type { Logger } from '../base/logger.js';
import { Recent } from '../base/recent.js';
import { pause } from '../base/time.js';
import { type Room, roomName } from '../protocol/ids.js';
import type { Delivery } from '../store/deliveries.js';
import type { Tries } from '../store/receipts.js';
import type { Store, Transaction } from '../store/store.js';
import type { Tenure } from '../store/tenure.js';
import { EarlyMarks } from './early-marks.js';
import { type Carrier, Lane } from './lane.js';
import { Meter } from './meter.js';
import { Outcomes } from './outcomes.js';
import { Pacer } from './pacer.js';

/** Less than a Matrix homeserver waits for the answer to a push. */
const LONGEST_DOUBT_MS = 45_000;
const DOUBT_POLL_MS = 50;

interface Destination {
  config: { rate: Capabilities['rate'] };
  tenure: Tenure;
  /** Whether its messages are posted within the store, and so never in doubt. */
  isInStore?: boolean;
  obstacleTo(channel: string): string | undefined;
}

const isUsable = (destination: Destination, { channel }: Room) =>
  destination.tenure.isHeld && !destination.obstacleTo(channel);

/** What the outbox needs to know of the accounts. */
export interface Destinations {
  get(name: string): Destination | undefined;
  onUsable(listener: (account: string, channel?: string) => void): void;
}

/** The stored queue: lanes side by side, each in order. It is the only part of Roomspan that retries a send. */
export class Outbox {
  readonly outcomes = new Outcomes();
  readonly meter: Meter;
  private readonly marks: EarlyMarks;
  private readonly lanes = new Map<string, Lane>();
  /** By account. Its lanes run until `ending` fires. */
  private readonly shifts = new Map<string, { pacer: Pacer; ending: AbortController }>();
  private readonly suspended = new Set<string>();
  private readonly waitsEnd = new Recent<number>(1000);
  private readonly stopping = new AbortController();
  private carry: Carrier | undefined;

  constructor(
    private readonly store: Store,
    private readonly destinations: Destinations,
    private readonly log: Logger,
  ) {
    setMaxListeners(0, this.stopping.signal);
    this.meter = new Meter(store, this.stopping.signal);
    this.marks = new EarlyMarks(store);
    store.lanesAtWork = () => this.lanes.size;
    destinations.onUsable((account, channel) => {
      if (channel === undefined) void this.wakeAccount(account);
      else this.wake({ account, channel });
    });
  }

  async start(carry: Carrier): Promise<void> {
    this.carry = carry;
    await this.meter.readBacklog();
    for (const room of await this.store.read.deliveries.lanes()) {
      if (this.destinations.get(room.account)) this.wake(room);
    }
  }

  /** Finishes and records the calls in flight. All else stays stored. */
  async stop(): Promise<void> {
    this.stopping.abort();
    for (const { ending } of this.shifts.values()) ending.abort();
    await Promise.all([...this.lanes.values()].map((lane) => lane.ended));
    await this.marks.liftAll();
  }

  /** Like `stop`, for one account and until `resume`. */
  async suspend(account: string): Promise<void> {
    this.suspended.add(account);
    this.shifts.get(account)?.ending.abort();
    this.shifts.delete(account);
    await Promise.all(this.lanesOf(account).map((lane) => lane.ended));
    await this.marks.liftAll();
  }

  /** Goes on with the account and the rate that the name stands for now. */
  resume(account: string): void {
    this.suspended.delete(account);
    void this.wakeAccount(account);
  }

  async add(transaction: Transaction, room: Room, messageId: bigint | undefined, task: string): Promise<bigint> {
    const id = this.store.ids.next();
    await transaction.deliveries.add({ id, account: room.account, channel: room.channel, messageId, task });
    const idle = this.idleDestinationOf(room);
    if (idle && !idle.isInStore) await this.marks.set(transaction, room, id, idle.tenure);
    this.wakeAfter(transaction, room);
    return id;
  }

  /** Has the room's lane look for work once the transaction is committed, on whichever node has it. */
  wakeAfter(transaction: Transaction, room: Room): void {
    if (this.destinations.get(room.account)?.tenure.isHeld) transaction.afterCommit(() => this.wake(room));
    else transaction.tell({ of: 'work', account: room.account, channel: room.channel });
  }

  /** Resolves once the call now in flight to the room, if there is one, has been recorded. */
  async waitForCall(room: Room): Promise<void> {
    await this.lanes.get(roomName(room))?.inFlight;
  }

  /** Like `waitForCall`, and also waits until an earlier call whose outcome is unknown has been looked for. */
  async waitUntilSettled(room: Room): Promise<void> {
    const { signal } = this.stopping;
    await this.waitForCall(room);
    const doubted = await this.store.read.deliveries.head(room);
    if (doubted?.inDoubtSince === undefined) return;
    // A doubt that lasts holds up the room's events once, and not each of them.
    const until = this.waitsEnd.get(String(doubted.id)) ?? performance.now() + LONGEST_DOUBT_MS;
    this.waitsEnd.set(String(doubted.id), until);
    while (performance.now() < until) {
      const now = await this.store.read.deliveries.waiting(doubted.id);
      if (now?.inDoubtSince === undefined || now.progress !== doubted.progress) return;
      if (signal.aborted) throw new Unavailable('Roomspan is stopping');
      await pause(DOUBT_POLL_MS, signal);
    }
  }

  /** Why the room's lane is not moving. */
  obstacleTo(room: Room): string {
    const offline = this.destinations.get(room.account)?.obstacleTo(room.channel);
    if (this.stopping.signal.aborted) return 'Roomspan is stopping';
    return offline ?? this.lanes.get(roomName(room))?.trouble ?? 'the lane has not come to it yet';
  }

  /** Why the room's sends fail, while they do. A rate limit is no failure. */
  failureAt(room: Room): string | undefined {
    const lane = this.lanes.get(roomName(room));
    return lane?.isFailing ? lane.trouble : undefined;
  }

  /** `failureAt` for each of the account's rooms that has one. */
  failuresOf(account: string): [channel: string, failure: string][] {
    return this.lanesOf(account).flatMap(({ room, isFailing, trouble }) =>
      isFailing && trouble ? [[room.channel, trouble]] : [],
    );
  }

  /** The lane knows better than the store, where a send in flight counts as unanswered. */
  triesOf(delivery: Delivery): Tries {
    const effort = this.lanes.get(roomName(delivery))?.effort;
    return effort?.deliveryId === delivery.id ? effort.tries : delivery;
  }

  /** Takes back all of the deliveries, or none if any may have reached the platform. */
  withdraw(ids: bigint[], message: string): Promise<void> {
    return this.store.write(async (transaction) => {
      const untouched = [];
      for (const id of ids) {
        const delivery = await transaction.deliveries.waiting(id);
        if (!delivery || delivery.progress || delivery.inDoubtSince !== undefined) return;
        untouched.push(delivery);
      }
      for (const { id, messageId } of untouched) {
        await transaction.deliveries.remove(id);
        if (messageId) await transaction.messages.forgetIfNeverPosted(messageId);
        // Nothing happened, so the idempotency key is free for another try.
        await transaction.requests.forget(id);
        await this.outcomes.settle(transaction, id, { code: 'unavailable', message });
      }
    });
  }

  async wakeAccount(account: string): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      try {
        for (const room of await this.store.read.deliveries.lanes()) if (room.account === account) this.wake(room);
        return;
      } catch (error) {
        this.log.error(`${account}: cannot read the waiting deliveries: ${messageOf(error)}`);
        await pause(1000, signal);
      }
    }
  }

  wake(room: Room): void {
    const { store, outcomes, marks, carry, log } = this;
    const name = roomName(room);
    this.lanes.get(name)?.wake();
    const destination = this.idleDestinationOf(room);
    if (!destination || !carry) return;
    const { pacer, ending } = this.shifts.get(room.account) ?? this.beginShift(room.account, destination.config.rate);
    const { signal } = ending;
    const surroundings = {
      store,
      tenure: destination.tenure,
      pacer,
      outcomes,
      meter: this.meter,
      marks,
      signal,
      carry,
      isUsable: () => isUsable(destination, room),
      log,
    };
    this.lanes.set(name, new Lane(room, surroundings, () => this.lanes.delete(name)));
  }

  /** The room's destination, if its lane is not running and could start now. */
  private idleDestinationOf(room: Room): Destination | undefined {
    const isHalted = !this.carry || this.stopping.signal.aborted || this.suspended.has(room.account);
    if (isHalted || this.lanes.has(roomName(room))) return undefined;
    const destination = this.destinations.get(room.account);
    return destination && isUsable(destination, room) ? destination : undefined;
  }

  private lanesOf(account: string): Lane[] {
    return [...this.lanes.values()].filter(({ room }) => room.account === account);
  }

  private beginShift(account: string, rate: Capabilities['rate']) {
    const ending = new AbortController();
    setMaxListeners(0, ending.signal);
    const shift = { pacer: new Pacer(rate, ending.signal), ending };
    this.shifts.set(account, shift);
    return shift;
  }
}
