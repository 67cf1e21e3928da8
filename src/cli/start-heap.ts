import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { collectSpentWith } from '../media/spent-bytes.js';

/** By then the accounts have loaded their libraries. */
const AFTER_MS = 5000;

/**
 * Loading the code grows the heap by some 17 MB, and V8 shrinks it only in a collection, to which a quiet relay may not
 * come for hours. This asks for one, once.
 */
export function shrinkHeapSoon(): void {
  const collect = async () => {
    const session = new (await import('node:inspector/promises')).Session();
    session.connect();
    await session.post('HeapProfiler.collectGarbage').finally(() => session.disconnect());
  };
  // Node can be built without the inspector.
  setTimeout(() => collect().catch(() => {}), AFTER_MS).unref();
}

/** V8 gives its collector only to a context that is made while the flag is set. */
function collector(): unknown {
  if (globalThis.gc) return globalThis.gc;
  setFlagsFromString('--expose-gc');
  const found: unknown = runInNewContext('globalThis.gc');
  setFlagsFromString('--no-expose-gc');
  return found;
}

/** Frees the buffers of a file while it streams through. Collecting the young generation takes about a millisecond. */
export function collectWhileStreaming(): void {
  let collect: unknown;
  collectSpentWith(() => {
    collect ??= collector();
    if (typeof collect === 'function') collect({ type: 'minor' });
  });
}
