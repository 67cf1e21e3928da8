/** One or two failures say nothing of a message, however far apart they are. */
const FEWEST_FAILURES = 2;
/** A longer time between two failures was spent offline or rate limited. */
const LONGEST_COUNTED_GAP_MS = 60_000;
const WITHOUT_FILES_AFTER_MS = 60_000;
/** The share of `give_up_after` at which the next delivery is tried. The rest is left for that, and for a last try. */
const OVERTAKE_AT = 0.75;
const LONGEST_SPACING_MS = 600_000;

/** What a lane can try against a delivery that keeps failing: sending links for its files, or sending the next one. */
type Remedy = 'withoutFiles' | 'overtake';

/**
 * The failures of a lane's first delivery, and which remedy is due. Its clock runs only while the platform answers
 * reads, so an outage never makes one due.
 */
export class Stall {
  readonly since: number;
  /** How many of the deliveries behind it have been tried in its place, and have failed too. */
  overtakesFailed = 0;
  private failedAt: number;
  private failures = 0;
  private failingMs = 0;
  private readonly remedies: Record<Remedy, { dueAt: number; spacingMs: number }>;

  constructor(
    readonly deliveryId: bigint,
    readonly giveUpAfterMs: number,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.since = now();
    this.failedAt = this.since;
    const plainAt = Math.min(WITHOUT_FILES_AFTER_MS, giveUpAfterMs / 2);
    this.remedies = {
      withoutFiles: { dueAt: plainAt, spacingMs: plainAt },
      overtake: { dueAt: giveUpAfterMs * OVERTAKE_AT, spacingMs: giveUpAfterMs / 4 },
    };
  }

  /** `wasAnswering`: the platform answered a read just before this failure. */
  noteFailure(wasAnswering: boolean): void {
    const gapMs = Math.min(LONGEST_COUNTED_GAP_MS, this.now() - this.failedAt);
    this.failedAt = this.now();
    if (!wasAnswering) return;
    this.failures++;
    this.failingMs += gapMs;
  }

  isDue(remedy: Remedy): boolean {
    return this.failures >= FEWEST_FAILURES && this.failingMs >= this.remedies[remedy].dueAt;
  }

  /** The remedy failed too. Each try is a moment in which the end of an outage would be misread, so they get rarer. */
  postpone(remedy: Remedy): void {
    const schedule = this.remedies[remedy];
    schedule.dueAt = this.failingMs + schedule.spacingMs;
    schedule.spacingMs = Math.min(2 * schedule.spacingMs, LONGEST_SPACING_MS);
  }
}
