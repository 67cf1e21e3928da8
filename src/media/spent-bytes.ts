import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const COLLECT_EVERY_BYTES = 4 * 1024 * 1024;

let spent = 0;
let collect: unknown;

/** V8 gives its collector only to a context that is made while the flag is set. */
function collector(): unknown {
  if (globalThis.gc) return globalThis.gc;
  setFlagsFromString('--expose-gc');
  const found: unknown = runInNewContext('globalThis.gc');
  setFlagsFromString('--no-expose-gc');
  return found;
}

/**
 * Buffers lie outside the heap, so V8 lets 32 MB and more of dead ones pile up while a file streams through. Collecting
 * the young generation frees them, in about a millisecond.
 */
export function noteSpent(bytes: number): void {
  spent += bytes;
  if (spent < COLLECT_EVERY_BYTES) return;
  spent = 0;
  collect ??= collector();
  if (typeof collect === 'function') collect({ type: 'minor' });
}
