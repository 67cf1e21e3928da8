import { Backoff } from '../base/backoff.js';
import { messageOf } from '../base/errors.js';
import { PlatformFailure, RateLimited, Refused } from '../base/failures.js';
import type { Logger } from '../base/logger.js';
import { pause, within } from '../base/time.js';
import { type Room, roomName } from '../protocol/ids.js';
import type { Delivery } from '../store/deliveries.js';
import { Attempt, Interrupted, type Workbench } from './attempt.js';
import { Effort } from './tries.js';

const LONGEST_RETRY_MS = 15_000;

/** Carries a delivery out, through the attempt's steps, to the end or to a failure. */
export type Carrier = (attempt: Attempt) => Promise<void>;

interface Surroundings extends Workbench {
  carry: Carrier;
  isUsable(): boolean;
  log: Logger;
}

/** Works one room's deliveries in order. It holds only the first in memory, and ends when there is none. */
export class Lane {
  /** Why the last attempt failed, until one succeeds. */
  trouble: string | undefined;
  /** Whether that was more than a rate limit. */
  isFailing = false;
  /** What the first delivery has taken so far. */
  effort: Effort | undefined;
  readonly ended: Promise<void>;
  private attempt: Attempt | undefined;
  private mayHaveWork = true;
  private readonly backoff = new Backoff();

  constructor(
    readonly room: Room,
    private readonly surroundings: Surroundings,
    onEnd: () => void,
  ) {
    this.ended = this.run(onEnd);
  }

  get inFlight(): Promise<unknown> | undefined {
    return this.attempt?.inFlight;
  }

  wake(): void {
    this.mayHaveWork = true;
  }

  private async run(onEnd: () => void): Promise<void> {
    const { store, marks, signal, isUsable } = this.surroundings;
    do {
      this.mayHaveWork = false;
      try {
        const delivery = await store.read.deliveries.head(this.room);
        if (!delivery) continue;
        this.mayHaveWork = true;
        await this.work(marks.unmarked(delivery));
      } catch (error) {
        this.mayHaveWork = true;
        await this.waitAfter(error);
      }
    } while (this.mayHaveWork && isUsable() && !signal.aborted);
    // In the same tick as the last look, so that no wake falls in between.
    onEnd();
  }

  private async work(delivery: Delivery): Promise<void> {
    const effort = this.effort?.deliveryId === delivery.id ? this.effort : new Effort(delivery);
    this.effort = effort;
    const attempt = new Attempt(delivery, this.surroundings, this.backoff.failures, effort);
    this.attempt = attempt;
    try {
      // Stopping waits for a call in flight, but not for preparations such as joining a room.
      await within(Number.POSITIVE_INFINITY, this.surroundings.carry(attempt), this.surroundings.signal);
      await attempt.inFlight;
    } catch (error) {
      await this.surroundings.marks.lift(delivery.id);
      if (error instanceof Interrupted || !this.surroundings.tenure.isHeld) return;
      effort.fail(error);
      this.surroundings.meter.failed(delivery, error);
      if (error instanceof PlatformFailure && !(error instanceof Refused)) throw error;
      await this.giveUp(delivery, error, effort);
    } finally {
      if (attempt.madeHeadway) this.backoff.reset();
    }
    this.trouble = undefined;
    this.isFailing = false;
  }

  private async giveUp({ id, channel, messageId }: Delivery, error: unknown, { tries }: Effort): Promise<void> {
    const { store, tenure, outcomes, log } = this.surroundings;
    const message = messageOf(error);
    const buried = await store.write(async (transaction) => {
      // It has moved to the room that replaces this one.
      if (((await transaction.deliveries.waiting(id))?.channel ?? channel) !== channel) return false;
      await outcomes.settle(transaction, id, { code: error instanceof Refused ? error.reason : 'internal', message });
      if (!outcomes.isWatched(id)) {
        await transaction.deliveries.bury(id, { ...tries, cause: message });
        return true;
      }
      // The caller is told, so the delivery was never accepted.
      await transaction.deliveries.remove(id);
      if (messageId) await transaction.messages.forgetIfNeverPosted(messageId);
      return false;
    }, tenure);
    if (buried) log.error(`${roomName(this.room)}: delivery ${id} is kept as a dead letter: ${message}`);
  }

  private async waitAfter(error: unknown): Promise<void> {
    const { pacer, signal, log } = this.surroundings;
    const isLimit = error instanceof RateLimited;
    if (isLimit && error.scope === 'account') pacer.hold(error.waitMs);
    const cause = messageOf(error);
    if (cause !== this.trouble) log[isLimit ? 'debug' : 'warn'](`${roomName(this.room)}: will try again: ${cause}`);
    this.trouble = cause;
    this.isFailing = !isLimit;
    await pause(this.backoff.next(LONGEST_RETRY_MS, error), signal);
  }
}
