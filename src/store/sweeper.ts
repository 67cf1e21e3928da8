import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../base/errors.js';
import type { Logger } from '../base/logger.js';
import { pause } from '../base/time.js';
import { snowflakeAt } from '../protocol/ids.js';
import type { Store, Transaction } from './store.js';

const KEEP_REQUESTS_MS = 24 * 3_600_000;
const SWEEP_EVERY_MS = 10 * 60_000;
/** Rows to a transaction, so that messages keep moving meanwhile. */
const STEP = 500;

/** How long each kind is kept, in milliseconds. */
export interface Retention {
  events: number;
  messages: number;
  files: number;
  deadLetters: number;
}

/** Pruning that takes more than the store knows. */
type Chore = (keep: Retention, signal: AbortSignal) => Promise<void>;

/** Drops the rows that are past their time. */
export async function sweep(store: Store, keep: Retention, now = Date.now(), signal?: AbortSignal): Promise<void> {
  const before = (ms: number) => Math.max(0, now - ms);
  const inSteps = async (step: (transaction: Transaction) => Promise<number>) => {
    while (!signal?.aborted && (await store.write(step)) > 0);
  };
  await inSteps(({ expiringState }) => expiringState.forgetBefore(now, STEP));
  await inSteps(({ requests }) => requests.forgetSettledBefore(before(KEEP_REQUESTS_MS), STEP));
  await inSteps(({ events }) => events.forgetBefore(before(keep.events), STEP));
  await inSteps(({ deliveries }) => deliveries.forgetDeadBefore(before(keep.deadLetters), STEP));
  await inSteps(({ messages }) => messages.forgetUnbridgedBefore(before(keep.events), STEP));
  let after = 0n;
  await inSteps(async ({ messages }) => {
    const last = await messages.forgetBetween(after, snowflakeAt(before(keep.messages)), STEP);
    after = last ?? after;
    return last === undefined ? 0 : 1;
  });
}

/** Sweeps by the retention that it was last given: at once, and then from time to time. */
export class Sweeper {
  private keep: Retention | undefined;
  private stopping = new AbortController();
  private ended: Promise<unknown> | undefined;

  constructor(
    private readonly store: Store,
    private readonly log: Logger,
    private readonly chores: Chore[],
  ) {}

  configure(keep: Retention): void {
    if (isDeepStrictEqual(keep, this.keep)) return;
    const earlier = this.stop();
    [this.keep, this.stopping] = [keep, new AbortController()];
    this.ended = Promise.all([earlier, this.run(keep, this.stopping.signal)]);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.ended;
  }

  private async run(keep: Retention, signal: AbortSignal): Promise<void> {
    const { store, log } = this;
    while (!signal.aborted) {
      // A crash, here or on another node, can have left a removed file half erased.
      store.eraser.wake();
      for (const chore of [() => sweep(store, keep, Date.now(), signal), ...this.chores]) {
        if (!signal.aborted) await chore(keep, signal).catch((error) => log.warn(`pruning waits: ${messageOf(error)}`));
      }
      await pause(Math.min(SWEEP_EVERY_MS, ...Object.values(keep)), signal);
    }
  }
}
