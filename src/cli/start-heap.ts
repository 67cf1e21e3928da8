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
