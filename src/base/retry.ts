import { Backoff } from './backoff.js';
import { mayPass } from './failures.js';
import { pause } from './time.js';

interface RetryOptions {
  /** Once it has fired, the next failure is final. */
  signal?: AbortSignal;
  longestWaitMs: number;
  /** Which failures are tried again. By default, all that may pass. */
  when?(error: unknown): boolean;
  /** `failures` counts the earlier ones, without rate limits. */
  onRetry?(error: unknown, failures: number): void;
}

/** Repeats work that is safe to repeat, such as a read, with back-off. Sends are retried only by the outbox. */
export async function retry<T>(work: () => Promise<T>, options: RetryOptions): Promise<T> {
  const { signal, longestWaitMs, when = mayPass, onRetry } = options;
  for (const backoff = new Backoff(); ; ) {
    try {
      return await work();
    } catch (error) {
      if (signal?.aborted || !when(error)) throw error;
      onRetry?.(error, backoff.failures);
      await pause(backoff.next(longestWaitMs, error), signal);
    }
  }
}
