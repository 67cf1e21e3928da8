import { OutcomeUnknown, RateLimited, Unavailable } from '../base/failures.js';
import { covers, type Scope } from '../config/server.js';
import { SPANS, type Span, type Trend } from '../protocol/console.js';
import { timeOfSnowflake } from '../protocol/ids.js';
import type { LaneSize } from '../store/backlog.js';
import type { Delivery } from '../store/deliveries.js';
import type { Store, Transaction } from '../store/store.js';
import { Timeline } from './timeline.js';

const SAMPLE_AFTER_MS = 1000;
/** In seconds: from a quick platform to a night's outage. */
const DELAY_BOUNDS = [0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300, 3600, Number.POSITIVE_INFINITY];

/** One account's figures since the start. */
export class Totals {
  readonly attempts = { delivered: 0, skipped: 0, rate_limited: 0, unavailable: 0, unknown: 0, refused: 0 };
  /** How many deliveries took no longer than each bound. */
  readonly delays = DELAY_BOUNDS.map((seconds) => ({ seconds, count: 0 }));
  delaySeconds = 0;
}

function outcomeOf(error: unknown): keyof Totals['attempts'] {
  if (error instanceof RateLimited) return 'rate_limited';
  if (error instanceof Unavailable) return 'unavailable';
  return error instanceof OutcomeUnknown ? 'unknown' : 'refused';
}

/** Counts what the outbox does, in memory. It reads the store only after a change, so an idle relay is left alone. */
export class Meter {
  private readonly byAccount = new Map<string, Totals>();
  private readonly timelines: Record<Span, Timeline> = {
    '10m': new Timeline(SPANS['10m']),
    '1h': new Timeline(SPANS['1h']),
    '24h': new Timeline(SPANS['24h']),
  };
  private sampling: NodeJS.Timeout | undefined;

  constructor(
    private readonly store: Store,
    private readonly stopped: AbortSignal,
  ) {
    store.onBacklogChange = () => this.sampleSoon();
  }

  /** Counts it once the transaction is committed. */
  finished(transaction: Transaction, { id, account }: Delivery, ending: 'delivered' | 'skipped'): void {
    if (ending === 'delivered') transaction.tell({ of: 'delivered', account, delivery: String(id) });
    transaction.afterCommit(() => {
      const totals = this.totalsOf(account);
      totals.attempts[ending]++;
      if (ending === 'skipped') return;
      const seconds = this.chart(account, id) / 1000;
      totals.delaySeconds += seconds;
      for (const bucket of totals.delays) if (seconds <= bucket.seconds) bucket.count++;
    });
  }

  /** Gives the delivery's delay. The charts show those of all nodes, and the totals only this one's. */
  chart(account: string, deliveryId: bigint): number {
    // Ids run ahead of a clock that has stepped back.
    const delayMs = Math.max(0, Date.now() - timeOfSnowflake(deliveryId));
    for (const timeline of Object.values(this.timelines)) timeline.delivered(account, delayMs);
    return delayMs;
  }

  failed({ account }: Delivery, error: unknown): void {
    this.totalsOf(account).attempts[outcomeOf(error)]++;
  }

  /** Every reading is also a sample. */
  async readBacklog(): Promise<LaneSize[]> {
    const lanes = await this.store.read.backlog.lanes();
    const sizes = new Map<string, number>();
    for (const { account, waiting } of lanes) sizes.set(account, (sizes.get(account) ?? 0) + waiting);
    for (const timeline of Object.values(this.timelines)) timeline.sampled(sizes);
    return lanes;
  }

  totals(scope: Scope): Map<string, Totals> {
    return new Map([...this.byAccount].filter(([account]) => covers(scope, account)));
  }

  trend(span: Span, scope: Scope): Trend {
    return this.timelines[span].read(scope);
  }

  private totalsOf(account: string): Totals {
    const totals = this.byAccount.get(account) ?? new Totals();
    this.byAccount.set(account, totals);
    return totals;
  }

  sampleSoon(): void {
    this.sampling ??= setTimeout(() => {
      this.sampling = undefined;
      // A failing store is reported by those who need it.
      if (!this.stopped.aborted) this.readBacklog().catch(() => {});
    }, SAMPLE_AFTER_MS).unref();
  }
}
