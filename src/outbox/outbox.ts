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
import type { UnrecordedAnswer } from './attempt.js';
import { type Deliver, Lane, type LaneContext } from './lane.js';
import { Meter } from './meter.js';
import { Outcomes } from './outcomes.js';
import { Pacer } from './pacer.js';
import type { Stall } from './stall.js';

/** Less than a Matrix homeserver waits for the answer to a push. */
const LONGEST_DOUBT_MS = 45_000;
const DOUBT_POLL_MS = 50;
const LANES_REMEMBERED = 10_000;

interface Destination {
  config: { rate: Capabilities['rate']; giveUpAfterMs?: number };
  tenure: Tenure;
  obstacleTo(channel: string): string | undefined;
  /** Whether the platform answers a read of the room. Without it, no delivery is ever given up. */
  probe?(channel: string): Promise<boolean>;
}

const isUsable = (destination: Destination, channel: string) =>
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
  private readonly lanes = new Map<string, Lane>();
  /** By account. Its lanes run until `ending` fires. */
  private readonly running = new Map<
    string,
    { destination: Destination; context: LaneContext; ending: AbortController }
  >();
  private readonly answers = new Recent<UnrecordedAnswer>(LANES_REMEMBERED);
  private readonly stalls = new Recent<Stall>(LANES_REMEMBERED);
  private readonly suspended = new Set<string>();
  private readonly waitsEnd = new Recent<number>(1000);
  private readonly stopping = new AbortController();
  private deliver: Deliver | undefined;

  constructor(
    private readonly store: Store,
    private readonly destinations: Destinations,
    private readonly log: Logger,
  ) {
    setMaxListeners(0, this.stopping.signal);
    this.meter = new Meter(store, this.stopping.signal);
    store.lanesAtWork = () => this.lanes.size;
    destinations.onUsable((account, channel) => {
      if (channel === undefined) void this.wakeAccount(account);
      else this.wake({ account, channel });
    });
  }

  async start(deliver: Deliver): Promise<void> {
    this.deliver = deliver;
    await this.meter.readBacklog();
    for (const room of await this.store.read.deliveries.lanes()) {
      if (this.destinations.get(room.account)) this.wake(room);
    }
  }

  /** Finishes and records the calls in flight. All else stays stored. */
  async stop(): Promise<void> {
    this.stopping.abort();
    for (const { ending } of this.running.values()) ending.abort();
    await Promise.all([...this.lanes.values()].map((lane) => lane.ended));
  }

  /** Like `stop`, for one account and until `resume`. */
  async suspend(account: string): Promise<void> {
    this.suspended.add(account);
    this.running.get(account)?.ending.abort();
    this.running.delete(account);
    await Promise.all(this.lanesOf(account).map((lane) => lane.ended));
  }

  /** Goes on with the account and the rate that the name stands for now. */
  resume(account: string): void {
    this.suspended.delete(account);
    void this.wakeAccount(account);
  }

  async add(transaction: Transaction, room: Room, messageId: bigint | undefined, task: string): Promise<bigint> {
    const id = this.store.ids.next();
    await transaction.deliveries.add({ id, account: room.account, channel: room.channel, messageId, task });
    this.wakeAfter(transaction, room);
    return id;
  }

  /** Puts a dead letter at the end of its lane. Its id is new, since a platform would answer the old key as before. */
  async revive(transaction: Transaction, letter: Delivery, task = letter.task): Promise<void> {
    await transaction.deliveries.revive(letter.id, this.store.ids.next(), task);
    this.wakeAfter(transaction, { account: letter.account, channel: letter.channel });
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
    const counter = this.lanes.get(roomName(delivery))?.counter;
    return counter?.deliveryId === delivery.id ? counter.tries : delivery;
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
      for (const delivery of untouched) {
        const { id } = delivery;
        await transaction.deliveries.withdraw(delivery);
        // Nothing happened, so the idempotency key is free for another try.
        await transaction.requests.forget(id);
        await this.outcomes.settle(transaction, id, { code: 'unavailable', message });
      }
    });
  }

  /** Drops the dead letters of a request whose caller is told that all of it was refused. */
  forgetRefused(ids: bigint[]): Promise<void> {
    return this.store.write(async ({ deliveries }) => {
      for (const id of ids) {
        const letter = await deliveries.deadLetter(id);
        if (letter && letter.inDoubtSince === undefined) await deliveries.withdraw(letter);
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
    const { deliver, lanes } = this;
    const name = roomName(room);
    lanes.get(name)?.wake();
    if (!deliver || lanes.has(name) || this.stopping.signal.aborted || this.suspended.has(room.account)) return;
    const destination = this.destinations.get(room.account);
    if (!destination || !isUsable(destination, room.channel)) return;
    const context = this.contextOf(room.account, destination, deliver);
    lanes.set(name, new Lane(room, context, () => lanes.delete(name)));
  }

  private lanesOf(account: string): Lane[] {
    return [...this.lanes.values()].filter(({ room }) => room.account === account);
  }

  /** The pacer lasts until the account is suspended, which comes before every change of its rate. */
  private contextOf(account: string, destination: Destination, deliver: Deliver): LaneContext {
    const known = this.running.get(account);
    if (known?.destination === destination) return known.context;
    const { store, outcomes, meter, answers, stalls, log } = this;
    const ending = known?.ending ?? new AbortController();
    const { signal } = ending;
    setMaxListeners(0, signal);
    const context: LaneContext = {
      ...{ store, outcomes, meter, answers, stalls, log, deliver, signal },
      tenure: destination.tenure,
      pacer: known?.context.pacer ?? new Pacer(destination.config.rate, signal),
      postedAt: -Infinity,
      isUsable: (channel) => isUsable(destination, channel),
      giveUpAfterMs: () => destination.config.giveUpAfterMs ?? Infinity,
      probe: destination.probe?.bind(destination),
    };
    this.running.set(account, { destination, context, ending });
    return context;
  }
}
