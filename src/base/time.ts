import { setTimeout } from 'node:timers/promises';

/**
 * A wait that only spaces out tries, as long as it is to be here: the project's own tests divide it by
 * ROOMSPAN_TEST_SPEED. Never for a deadline, which a busy machine would miss, nor for a wait that a platform asks for.
 */
export function shortenedInTests(ms: number): number {
  const speed = Number(process.env.ROOMSPAN_TEST_SPEED);
  return speed > 1 ? ms / speed : ms;
}

/** Waits for the time to pass or the signal to fire, and never rejects. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  const until = performance.now() + ms;
  // A timer can fire a little early, and cannot hold more than 2^31 ms.
  for (let left = ms; left > 0 && !signal?.aborted; left = until - performance.now()) {
    await setTimeout(Math.min(left, 2 ** 31 - 1), undefined, { signal }).catch(() => {});
  }
}

/** What `work` gives, or undefined if the time passes or the signal fires first. The work itself goes on. */
export function within<T>(ms: number, work: Promise<T>, signal?: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const giveUp = () => {
      release();
      resolve(undefined);
    };
    const timer = Number.isFinite(ms) ? globalThis.setTimeout(giveUp, ms) : undefined;
    const release = () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
    };
    work.then(resolve, reject).finally(release);
    if (signal?.aborted) queueMicrotask(giveUp);
    else signal?.addEventListener('abort', giveUp);
  });
}
