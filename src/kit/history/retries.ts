import type { Retry } from '../../adapter/history.js';
import { messageOf } from '../../base/errors.js';
import { RateLimited } from '../../base/failures.js';
import type { Logger } from '../../base/logger.js';
import { retry } from '../../base/retry.js';

const LONGEST_WAIT_MS = 15_000;

/** The retries of catching up: each read is repeated until it works, is refused, or the signal fires. */
export function retryUntil(signal: AbortSignal, log: Pick<Logger, 'warn'>): Retry {
  const onRetry = (error: unknown, failures: number) => {
    if (failures === 1) log.warn(`catching up waits: ${messageOf(error)}`);
  };
  return (read) => {
    const unlessEnded = () => (signal.aborted ? Promise.reject(signal.reason) : read());
    return retry(unlessEnded, { signal, longestWaitMs: LONGEST_WAIT_MS, onRetry });
  };
}

/** Waits out one short rate limit. For one page of several, since starting over would run into the same limit again. */
export function retryRateLimit<T>(read: () => Promise<T>): Promise<T> {
  let tries = 0;
  const when = (error: unknown) => ++tries === 1 && error instanceof RateLimited && error.waitMs <= LONGEST_WAIT_MS;
  return retry(read, { longestWaitMs: LONGEST_WAIT_MS, when });
}
