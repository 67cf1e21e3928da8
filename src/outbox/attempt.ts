import { RateLimited, Refused, Unavailable } from '../base/failures.js';
import { pause } from '../base/time.js';
import type { Message } from '../protocol/resources.js';
import type { Delivery } from '../store/deliveries.js';
import type { Tries } from '../store/receipts.js';
import type { Store, Transaction } from '../store/store.js';
import type { Tenure } from '../store/tenure.js';
import type { EarlyMarks } from './early-marks.js';
import type { Meter } from './meter.js';
import type { Outcomes } from './outcomes.js';
import type { Pacer } from './pacer.js';
import type { Effort } from './tries.js';

/** Either how far the delivery has come, or that it is complete, with the messages for whoever asked. */
export type Headway = { progress: string } | { done: Message[] };

export interface Step<T> {
  /** One call to the platform. */
  send(): Promise<T>;
  /** Takes the place of `send` where the destination is the store itself. Nothing is then in doubt. */
  sendWithin?(transaction: Transaction): Promise<T>;
  /** Looks for the result of an earlier call whose outcome is unknown. Without it, the call is repeated. */
  recover?(since: number): Promise<T | undefined>;
  record(transaction: Transaction, result: T): Promise<Headway>;
}

/** The delivery was withdrawn, or Roomspan is stopping. Nothing has been sent. */
export class Interrupted extends Error {}

export interface Workbench {
  store: Store;
  tenure: Tenure;
  pacer: Pacer;
  outcomes: Outcomes;
  meter: Meter;
  marks: EarlyMarks;
  signal: AbortSignal;
}

const hadNoEffect = (error: unknown) =>
  error instanceof RateLimited || error instanceof Unavailable || error instanceof Refused;

/** One try at a delivery, in steps that are each paced, marked as in doubt, sent and recorded. */
export class Attempt {
  /** Settles when the call in flight, if any, has been answered and recorded. */
  inFlight: Promise<unknown> | undefined;
  /** Whether any step has been recorded. */
  madeHeadway = false;
  private inDoubtSince: number | undefined;
  private hasSent: boolean;

  constructor(
    readonly delivery: Delivery,
    private readonly bench: Workbench,
    /** How many attempts have failed in a row, not counting rate limits. */
    readonly failures: number,
    private readonly effort: Effort,
  ) {
    this.inDoubtSince = delivery.inDoubtSince;
    this.hasSent = delivery.progress !== undefined;
  }

  async step<T>(step: Step<T>): Promise<void> {
    await this.bench.pacer.turn(this.delivery.channel);
    if (this.bench.signal.aborted) throw new Interrupted();
    const flight = step.sendWithin ? this.stay(step.sendWithin, step) : this.fly(step);
    this.inFlight = flight.catch(() => {});
    await flight;
  }

  async wait(ms: number): Promise<void> {
    await pause(ms, this.bench.signal);
    if (this.bench.signal.aborted) throw new Interrupted();
  }

  /** Records headway that took no call to the platform. */
  async record(work: (transaction: Transaction) => Promise<Headway>): Promise<void> {
    const { store, tenure, outcomes, meter, marks } = this.bench;
    const { tries } = this.effort;
    const { id } = this.delivery;
    void marks.lift(id);
    await store.write(async (transaction) => {
      if (!(await transaction.deliveries.isWaiting(id))) throw new Interrupted();
      const headway = await work(transaction);
      if ('progress' in headway) return transaction.deliveries.advance(id, headway.progress, tries);
      const ending = this.hasSent ? 'delivered' : 'skipped';
      await transaction.deliveries.finish(id, ending, tries);
      meter.finished(transaction, this.delivery, ending);
      await outcomes.settle(transaction, id, { messages: headway.done });
    }, tenure);
    this.inDoubtSince = undefined;
    this.madeHeadway = true;
  }

  private stay<T>(send: (transaction: Transaction) => Promise<T>, step: Step<T>): Promise<void> {
    this.effort.beginSend();
    this.hasSent = true;
    return this.record(async (transaction) => step.record(transaction, await send(transaction)));
  }

  private async fly<T>(step: Step<T>): Promise<void> {
    const recovered = this.inDoubtSince === undefined ? undefined : await step.recover?.(this.inDoubtSince);
    const result = recovered ?? (await this.send(step));
    this.hasSent = true;
    await this.record((transaction) => step.record(transaction, result));
  }

  private async send<T>(step: Step<T>): Promise<T> {
    const { store, tenure, marks } = this.bench;
    const earlier = this.inDoubtSince;
    const setDoubt = (since: number | undefined, tries: Tries) =>
      store.write(({ deliveries }) => deliveries.setDoubt(this.delivery.id, since, tries), tenure);
    // On disk before the call leaves, so that a crash in mid-send is known for what it is.
    const tries = this.effort.beginSend();
    if (!marks.use(this.delivery.id) && !(await setDoubt(Date.now(), tries))) throw new Interrupted();
    try {
      await tenure.confirm();
      return await step.send();
    } catch (error) {
      this.effort.fail(error);
      if (hadNoEffect(error)) await setDoubt(earlier, this.effort.tries);
      throw error;
    }
  }
}
