import { Backoff } from '../base/backoff.js';
import { messageOf } from '../base/errors.js';
import { mayPass, OutcomeUnknown, RateLimited, Refused } from '../base/failures.js';
import type { Logger } from '../base/logger.js';
import { pause, within } from '../base/time.js';
import { type Room, roomName } from '../protocol/ids.js';
import { CommitInDoubt, StoreError } from '../store/database.js';
import type { Delivery } from '../store/deliveries.js';
import { Attempt, type AttemptContext, Interrupted, type Omission } from './attempt.js';
import type { FailureCode } from './outcomes.js';
import { Stall } from './stall.js';
import { TryCounter } from './tries.js';

const LONGEST_RETRY_MS = 15_000;
/** How far behind a failing delivery the lane looks for one to try in its place. */
const LOOK_AHEAD = 50;

/** Carries a delivery out, through the attempt's steps. If it returns before the end, the lane calls it again. */
export type Deliver = (attempt: Attempt) => Promise<void>;

/** What the lanes of one account share. */
export interface LaneContext extends AttemptContext {
  deliver: Deliver;
  log: Logger;
  /** By room. They outlast the lane, since a message can fail by ending the connection. */
  stalls: Map<string, Stall>;
  /** When the platform last took a message in any room of the account, by `performance.now()`. */
  postedAt: number;
  isUsable(channel: string): boolean;
  giveUpAfterMs(): number;
  /** Whether the platform answers a read of the room. Absent where deliveries are never given up. */
  probe?(channel: string): Promise<boolean>;
}

/** A failure that may be the delivery's own. A rate limit or a failing database says nothing about it. */
const isSuspect = (error: unknown) =>
  mayPass(error) && !(error instanceof RateLimited || error instanceof StoreError || error instanceof CommitInDoubt);

/** An attempt that failed before its first call is taken to have been about to post. */
const wasPosting = ({ lastStep }: Attempt) => lastStep === undefined || lastStep.post !== undefined;

/** Works one room's deliveries in order. It holds only the first in memory, and ends when there is none. */
export class Lane {
  /** Why the last attempt failed, until one succeeds. */
  trouble: string | undefined;
  /** Whether that was more than a rate limit. */
  isFailing = false;
  /** Of the first delivery. */
  counter: TryCounter | undefined;
  readonly ended: Promise<void>;
  private attempt: Attempt | undefined;
  private mayHaveWork = true;
  private onWake = () => {};
  private readonly backoff = new Backoff();

  constructor(
    readonly room: Room,
    private readonly context: LaneContext,
    onEnd: () => void,
  ) {
    this.ended = this.run(onEnd);
  }

  get inFlight(): Promise<unknown> | undefined {
    return this.attempt?.inFlight;
  }

  wake(): void {
    this.mayHaveWork = true;
    this.onWake();
  }

  private async run(onEnd: () => void): Promise<void> {
    const { store, signal, isUsable, stalls } = this.context;
    do {
      this.mayHaveWork = false;
      try {
        const head = await store.read.deliveries.head(this.room);
        if (stalls.get(roomName(this.room))?.deliveryId !== head?.id) stalls.delete(roomName(this.room));
        if (!head) continue;
        this.mayHaveWork = true;
        await this.work(head);
        this.trouble = undefined;
        this.isFailing = false;
      } catch (error) {
        this.mayHaveWork = true;
        await this.waitAfter(error);
      }
    } while (this.mayHaveWork && isUsable(this.room.channel) && !signal.aborted);
    // In the same tick as the last look, so that no wake falls in between.
    onEnd();
  }

  private async work(head: Delivery): Promise<void> {
    const { stalls, probe, signal } = this.context;
    const name = roomName(this.room);
    if (this.counter?.deliveryId !== head.id) {
      this.counter = new TryCounter(head);
      this.backoff.reset();
    }
    const isAnswering = stalls.has(name) && probe && (await within(Infinity, probe(this.room.channel), signal));
    const attempt = this.attemptAt(head);
    try {
      await this.carryOut(attempt);
    } catch (error) {
      if (!probe || !isSuspect(error)) throw error;
      const [stall, giveUpAfterMs] = [stalls.get(name), this.context.giveUpAfterMs()];
      if (stall?.giveUpAfterMs !== giveUpAfterMs) {
        stalls.set(name, new Stall(head.id, giveUpAfterMs));
        throw error;
      }
      stall.noteFailure(Boolean(isAnswering));
      if (!isAnswering || !(await this.tryRemedies(stall, attempt, error))) throw error;
    }
  }

  private attemptAt(delivery: Delivery, without?: Omission): Attempt {
    const isHead = this.counter?.deliveryId === delivery.id;
    const options = isHead ? { counter: this.counter, failures: this.backoff.failures, without } : {};
    return new Attempt(delivery, this.context, options);
  }

  /** Throws what may pass. A refusal ends the delivery. */
  private async carryOut(attempt: Attempt): Promise<void> {
    const { deliver, signal, tenure, meter, stalls } = this.context;
    this.attempt = attempt;
    try {
      // Stopping waits for a call in flight, but not for preparations such as joining a room.
      if (!(await attempt.recordEarlierAnswer())) await within(Infinity, deliver(attempt), signal);
      await attempt.inFlight;
      if (attempt.hasSent && wasPosting(attempt)) this.context.postedAt = performance.now();
    } catch (error) {
      if (error instanceof Interrupted || !tenure.isHeld) return;
      attempt.counter.fail(error);
      meter.failed(attempt.delivery, error);
      if (mayPass(error)) throw error;
      await this.giveUp(attempt, error instanceof Refused ? error.reason : 'internal', messageOf(error));
    } finally {
      if (attempt.hasProgressed && attempt.counter === this.counter) {
        this.backoff.reset();
        stalls.delete(roomName(this.room));
      }
    }
  }

  /** Undefined if the attempt went through, or the delivery is gone. */
  private async failedAttemptAt(id: bigint, without?: Omission): Promise<Attempt | undefined> {
    const delivery = await this.context.store.read.deliveries.waiting(id);
    const attempt = delivery && this.attemptAt(delivery, without);
    try {
      if (attempt) await this.carryOut(attempt);
      return undefined;
    } catch (error) {
      if (!isSuspect(error)) throw error;
      return attempt;
    }
  }

  /** For a first delivery that has just failed again, while the platform answers reads. True if the lane has moved. */
  private async tryRemedies(stall: Stall, failed: Attempt, error: unknown): Promise<boolean> {
    const { id } = failed.delivery;
    const without = failed.lastStep ? failed.lastStep.post?.hasFiles && 'files' : 'thread';
    if (without && stall.isDue('plainer')) {
      if (!(await this.failedAttemptAt(id, without))) return true;
      stall.postpone('plainer');
    }
    if (!stall.isDue('overtake')) return false;
    const others = await this.deliveriesBehind(id);
    const passedId = await this.overtake(stall, failed, others);
    // With none behind it, a message that another room of the account has taken between its last failures counts.
    const isAlone = others.length === 0 && error instanceof OutcomeUnknown;
    if (passedId === undefined && !(isAlone && this.context.postedAt > stall.previousFailureAt)) return false;
    const alsoBad = others.filter((other) => other.id < (passedId ?? 0n) && stall.roundsFailed(other.id) > 0);
    for (const bad of [failed.delivery, ...alsoBad]) {
      // A last try also searches for what the call before may have posted, and covers an outage that has just ended.
      const last = await this.failedAttemptAt(bad.id);
      const cause = `it kept failing while other messages went through: ${last?.counter.tries.cause}`;
      if (last && !last.hasProgressed) await this.giveUp(last, 'internal', cause, true);
    }
    return true;
  }

  /** Those that may go before it: what concerns one message stays in its order. */
  private async deliveriesBehind(headId: bigint): Promise<Delivery[]> {
    const waiting = await this.context.store.read.deliveries.inLane(this.room, 0n, LOOK_AHEAD);
    return waiting.filter(
      ({ id, messageId }, index) =>
        id !== headId &&
        (messageId === undefined || waiting.findIndex((other) => other.messageId === messageId) === index),
    );
  }

  /**
   * Tells a bad delivery from an outage of sending: the next one is tried in its place, and in an outage fails too.
   * Gives the id of one that went through.
   */
  private async overtake(stall: Stall, failed: Attempt, others: Delivery[]): Promise<bigint | undefined> {
    for (const { id } of stall.inOrderOfTrying(others)) {
      if (await this.failedAttemptAt(id)) return void stall.noteFailureInPlace(id);
      const passed = this.attempt?.delivery.id === id ? this.attempt : undefined;
      // That a reaction or a deletion works does not show that posting does.
      if (passed?.hasSent && (wasPosting(passed) || !wasPosting(failed))) return id;
    }
    return undefined;
  }

  /** Keeps a dead letter, unless the caller who waits can be told that nothing has happened. */
  private async giveUp(attempt: Attempt, code: FailureCode, message: string, mayBeOut = false): Promise<void> {
    const { store, tenure, outcomes, log } = this.context;
    const { delivery, postedSoFar, counter } = attempt;
    const { id, channel } = delivery;
    const isPartlyOut = postedSoFar.length > 0;
    const isKept = await store.write(async (transaction) => {
      // It may have moved to the room that replaces this one.
      if ((await transaction.deliveries.waiting(id))?.channel !== channel) return false;
      await outcomes.settle(transaction, id, isPartlyOut ? { messages: postedSoFar } : { code, message });
      if (outcomes.isWatchedAlone(id) && !isPartlyOut && !mayBeOut) {
        await transaction.deliveries.withdraw(delivery);
        return false;
      }
      await attempt.onGiveUp?.(transaction);
      await transaction.deliveries.bury(id, { ...counter.tries, cause: message });
      return true;
    }, tenure);
    if (isKept) log.error(`${roomName(this.room)}: delivery ${id} is kept as a dead letter: ${message}`);
  }

  private async waitAfter(error: unknown): Promise<void> {
    const { pacer, signal, log } = this.context;
    const isLimit = error instanceof RateLimited;
    if (isLimit && error.scope === 'account') pacer.hold(error.waitMs);
    const cause = messageOf(error);
    if (cause !== this.trouble) log[isLimit ? 'debug' : 'warn'](`${roomName(this.room)}: will try again: ${cause}`);
    this.trouble = cause;
    this.isFailing = !isLimit;
    const waitMs = this.backoff.next(LONGEST_RETRY_MS, error);
    await (isLimit ? pause(waitMs, signal) : within(waitMs, this.headChanged(), signal));
    this.onWake = () => {};
  }

  /** Resolves once the delivery that failed has been skipped or deleted. The next need not sit out its back-off. */
  private headChanged(): Promise<void> {
    const failedId = this.counter?.deliveryId;
    return new Promise((resolve) => {
      this.onWake = () =>
        void this.context.store.read.deliveries.head(this.room).then(
          (head) => head?.id !== failedId && resolve(),
          () => {},
        );
    });
  }
}
