import { RateLimited } from './failures.js';
import { shortenedInTests } from './time.js';

const FIRST_DELAY_MS = 500;

/** Doubling delays with jitter, so that what failed together does not retry together. */
export class Backoff {
  failures = 0;

  next(longestMs: number, error?: unknown): number {
    if (error instanceof RateLimited) return error.waitMs;
    const ceiling = Math.min(longestMs, FIRST_DELAY_MS * 2 ** this.failures++);
    return Math.round(shortenedInTests(ceiling) * (0.75 + Math.random() / 4));
  }

  reset(): void {
    this.failures = 0;
  }
}
