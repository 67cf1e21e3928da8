import { Backoff } from '../../base/backoff.js';
import { messageOf } from '../../base/errors.js';
import { mayPass, RateLimited } from '../../base/failures.js';
import type { Logger } from '../../base/logger.js';
import { pause } from '../../base/time.js';

const LONGEST_RETRY_MS = 15_000;
const LONGEST_SIT_OUT_MS = 15_000;

/** Reads again until it works, is refused, or the signal fires. */
export async function patiently<T>(read: () => Promise<T>, signal: AbortSignal, log: Logger): Promise<T> {
  for (const backoff = new Backoff(); ; ) {
    signal.throwIfAborted();
    try {
      return await read();
    } catch (error) {
      if (!mayPass(error)) throw error;
      if (backoff.failures === 1) log.warn(`catching up waits: ${messageOf(error)}`);
      await pause(backoff.next(LONGEST_RETRY_MS, error), signal);
    }
  }
}

/** For one page of several, since starting over would run into the same limit again. */
export function sittingOutLimit<T>(read: () => Promise<T>): Promise<T> {
  return read().catch(async (error: unknown) => {
    if (!(error instanceof RateLimited) || error.waitMs > LONGEST_SIT_OUT_MS) throw error;
    await pause(error.waitMs);
    return read();
  });
}
