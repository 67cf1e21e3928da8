import { PlatformFailure, RateLimited, Refused, Unavailable } from '../base/failures.js';
import { pause } from '../base/time.js';
import type { Message } from '../protocol/resources.js';
import type { Delivery } from '../store/deliveries.js';
import type { Store, Transaction } from '../store/store.js';
import type { Tenure } from '../store/tenure.js';
import type { Meter } from './meter.js';
import type { Outcomes } from './outcomes.js';
import type { Pacer } from './pacer.js';
import { TryCounter } from './tries.js';

/** How far the delivery has come, or that it is complete, with the messages for whoever asked. */
export type Recorded = { progress: string } | { done: Message[] };
type Recording = (transaction: Transaction) => Promise<Recorded>;

/** One call to a platform, and the record of its answer. */
export interface Step<T> {
  /** Set if the call posts a message. `sent` is stored with the doubt mark, for a later attempt to search by. */
  post?: { sent: string; hasFiles: boolean };
  /** Asked in the transaction that marks the call. If what it was rendered from has changed, it does not leave. */
  isCurrent?(transaction: Transaction): Promise<boolean>;
  send(): Promise<T>;
  /** Takes the place of `send` where the destination is the store itself. Nothing is then in doubt. */
  sendInStore?(transaction: Transaction): Promise<T>;
  /** It is run again if its transaction fails, so it must change nothing but the store. */
  record(transaction: Transaction, result: T): Promise<Recorded>;
}

/** The attempt is out of date, or Roomspan is stopping. The lane reads its first delivery again. */
export class Interrupted extends Error {}

/** A platform's answer that the store has not taken yet. `mark` is the doubt mark of its call. */
export interface UnrecordedAnswer {
  mark: number;
  record: Recording;
}

/** What the attempts of one account share. */
export interface AttemptContext {
  store: Store;
  tenure: Tenure;
  pacer: Pacer;
  outcomes: Outcomes;
  meter: Meter;
  /** By the delivery's id. They outlast the lane and the tenure, which a database's outage can end. */
  answers: Map<string, UnrecordedAnswer>;
  signal: AbortSignal;
}

/** What a delivery that keeps failing is tried without. */
export type Omission = 'files' | 'thread';

interface AttemptOptions {
  /** How many attempts have failed in a row, not counting rate limits. */
  failures?: number;
  counter?: TryCounter;
  without?: Omission;
}

/** Stands for a call that posts nothing. A mark without any `sent` is from before format 6. */
const NO_POST = '{}';

const hadNoEffect = (error: unknown) =>
  error instanceof RateLimited || error instanceof Unavailable || error instanceof Refused;

/** One try at a delivery. Each of its steps is paced, marked as in doubt on disk, sent and recorded, in that order. */
export class Attempt {
  /** Settles when the call in flight, if any, has been answered and recorded. */
  inFlight: Promise<unknown> | undefined;
  hasProgressed = false;
  /** Whether the platform has taken a call of this attempt. */
  hasSent = false;
  lastStep: Pick<Step<unknown>, 'post'> | undefined;
  /** For a caller whose message is partly out: the ids that it is given if the rest is refused. */
  postedSoFar: Message[] = [];
  /** Runs in the transaction that makes the delivery a dead letter. */
  onGiveUp: ((transaction: Transaction) => Promise<void>) | undefined;
  readonly failures: number;
  readonly counter: TryCounter;
  private doubt: Pick<Delivery, 'inDoubtSince' | 'sent'>;

  constructor(
    readonly delivery: Delivery,
    private readonly context: AttemptContext,
    private readonly options: AttemptOptions = {},
  ) {
    this.failures = options.failures ?? 0;
    this.counter = options.counter ?? new TryCounter(delivery);
    this.doubt = delivery;
  }

  /** Holds only for the step that has kept failing, which is the attempt's first. */
  get without(): Omission | undefined {
    return this.hasProgressed ? undefined : this.options.without;
  }

  async step<T>(step: Step<T>): Promise<void> {
    await this.context.pacer.turn(this.delivery.channel);
    if (this.context.signal.aborted) throw new Interrupted();
    this.lastStep = step;
    const call = step.sendInStore ? this.sendInStore(step.sendInStore, step) : this.sendRemote(step);
    this.inFlight = call.catch(() => {});
    await call;
  }

  async wait(ms: number): Promise<void> {
    await pause(ms, this.context.signal);
    if (this.context.signal.aborted) throw new Interrupted();
  }

  /** Records progress that took no call to the platform. */
  record(work: Recording): Promise<void> {
    return this.commit(work);
  }

  /** Ends a delivery that has nothing left to do. */
  finish(): Promise<void> {
    return this.commit(async () => ({ done: [] }));
  }

  /** Records the message that the call in doubt turns out to have posted. */
  recordFound(work: Recording): Promise<void> {
    this.hasSent = true;
    return this.commit(work, this.doubt.inDoubtSince);
  }

  /** If an earlier attempt was answered and could not record that, does so now. Its call must not be made again. */
  async recordEarlierAnswer(): Promise<boolean> {
    const answer = this.context.answers.get(String(this.delivery.id));
    if (!answer || answer.mark !== this.doubt.inDoubtSince) return false;
    await this.recordAnswer(answer);
    return true;
  }

  private sendInStore<T>(send: (transaction: Transaction) => Promise<T>, step: Step<T>): Promise<void> {
    this.counter.beginSend();
    this.hasSent = true;
    return this.commit(async (transaction) => {
      await this.requireCurrent(transaction, step);
      return step.record(transaction, await send(transaction));
    });
  }

  private async sendRemote<T>(step: Step<T>): Promise<void> {
    const { store, tenure } = this.context;
    const { id } = this.delivery;
    // No two calls of a delivery share a mark, or one's answer could be recorded for the other.
    const now = Date.now();
    const mark = now === this.doubt.inDoubtSince ? now + 1 : now;
    const tries = this.counter.beginSend();
    // On disk before the call leaves, so that a crash in mid-send is known for what it is.
    await store.write(async (transaction) => {
      await this.requireCurrent(transaction, step);
      const doubt = { inDoubtSince: mark, sent: step.post?.sent ?? NO_POST };
      if (!(await transaction.deliveries.markDoubt(id, doubt, tries))) throw new Interrupted();
    }, tenure);
    let result: T;
    try {
      await tenure.confirm();
      result = await step.send();
    } catch (error) {
      this.counter.fail(error);
      // An earlier call's doubt stays, since that call may still arrive.
      if (hadNoEffect(error))
        await store.write(({ deliveries }) => deliveries.restoreDoubt(id, this.doubt, this.counter.tries), tenure);
      throw error;
    }
    await this.recordAnswer({ mark, record: (transaction) => step.record(transaction, result) });
  }

  private async requireCurrent(transaction: Transaction, step: Pick<Step<unknown>, 'isCurrent'>): Promise<void> {
    if ((await step.isCurrent?.(transaction)) ?? true) return;
    this.context.pacer.giveBack(this.delivery.channel);
    throw new Interrupted();
  }

  private async recordAnswer(answer: UnrecordedAnswer): Promise<void> {
    const { answers } = this.context;
    const key = String(this.delivery.id);
    this.hasSent = true;
    answers.delete(key);
    try {
      await this.commit(answer.record, answer.mark);
    } catch (error) {
      if (error instanceof PlatformFailure) answers.set(key, answer);
      throw error;
    }
  }

  /** The answer to the call with `mark` is recorded once, and also if the operator has skipped the delivery meanwhile. */
  private async commit(work: Recording, mark?: number): Promise<void> {
    const { store, tenure, outcomes, meter } = this.context;
    const { tries } = this.counter;
    const { id, progress } = this.delivery;
    await store.write(async (transaction) => {
      const { deliveries } = transaction;
      if (!(await (mark === undefined ? deliveries.isWaiting(id) : deliveries.hasMark(id, mark))))
        throw new Interrupted();
      const recorded = await work(transaction);
      if ('progress' in recorded) return deliveries.advance(id, recorded.progress, tries);
      const ending = this.hasSent || progress !== undefined ? 'delivered' : 'skipped';
      await deliveries.finish(id, ending, tries);
      meter.finished(transaction, this.delivery, ending);
      await outcomes.settle(transaction, id, { messages: recorded.done });
    }, tenure);
    this.doubt = { inDoubtSince: undefined, sent: undefined };
    this.hasProgressed = true;
  }
}
