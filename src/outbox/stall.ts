/** One or two failures say nothing of a message, however far apart they are. */
const FEWEST_FAILURES = 2;
/** A longer time between two failures was spent offline or rate limited. */
const LONGEST_COUNTED_GAP_MS = 60_000;
const PLAINER_AFTER_MS = 60_000;
/** The share of `give_up_after` at which the next delivery is tried. The rest is left for that, and for a last try. */
const OVERTAKE_AT = 0.75;
const LONGEST_SPACING_MS = 3_600_000;
/** How often a delivery behind the first must fail before one behind it is tried. Once can be chance. */
const TRIES_IN_PLACE = 3;

/** What a lane can try against a delivery that keeps failing: a plainer form of it, or sending the next one. */
type Remedy = 'plainer' | 'overtake';

/**
 * The failures of a lane's first delivery, and which remedy is due. Its clock runs only while the platform answers
 * reads, so an outage never makes one due.
 */
export class Stall {
  /** When it failed before its latest failure. */
  previousFailureAt: number;
  private failedAt: number;
  /** How often each delivery behind it has been tried in its place, and has failed too. */
  private readonly failedInPlace = new Map<bigint, number>();
  private failures = 0;
  private failingMs = 0;
  private readonly remedies: Record<Remedy, { dueAt: number; spacingMs: number }>;

  constructor(
    readonly deliveryId: bigint,
    readonly giveUpAfterMs: number,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.failedAt = now();
    this.previousFailureAt = this.failedAt;
    const plainAt = Math.min(PLAINER_AFTER_MS, giveUpAfterMs / 2);
    this.remedies = {
      plainer: { dueAt: plainAt, spacingMs: plainAt },
      overtake: { dueAt: giveUpAfterMs * OVERTAKE_AT, spacingMs: giveUpAfterMs / 4 },
    };
  }

  /** `wasAnswering`: the platform answered a read just before this failure. */
  noteFailure(wasAnswering: boolean): void {
    const gapMs = Math.min(LONGEST_COUNTED_GAP_MS, this.now() - this.failedAt);
    this.previousFailureAt = this.failedAt;
    this.failedAt = this.now();
    if (!wasAnswering) return;
    this.failures++;
    this.failingMs += gapMs;
  }

  isDue(remedy: Remedy): boolean {
    return this.failures >= FEWEST_FAILURES && this.failingMs >= this.remedies[remedy].dueAt;
  }

  /** The deliveries behind it, in the order in which to try them: those that have kept failing too come last. */
  inOrderOfTrying<T extends { id: bigint }>(others: T[]): T[] {
    return others.toSorted((a, b) => this.roundsFailed(a.id) - this.roundsFailed(b.id));
  }

  noteFailureInPlace(id: bigint): void {
    const failures = (this.failedInPlace.get(id) ?? 0) + 1;
    this.failedInPlace.set(id, failures);
    if (failures % TRIES_IN_PLACE === 0) this.postpone('overtake');
  }

  roundsFailed(id: bigint): number {
    return Math.floor((this.failedInPlace.get(id) ?? 0) / TRIES_IN_PLACE);
  }

  /** The remedy failed too. Each try is a moment in which the end of an outage would be misread, so they get rarer. */
  postpone(remedy: Remedy): void {
    const schedule = this.remedies[remedy];
    schedule.dueAt = this.failingMs + schedule.spacingMs;
    schedule.spacingMs = Math.min(2 * schedule.spacingMs, LONGEST_SPACING_MS);
  }
}
