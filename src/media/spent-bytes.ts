const COLLECT_EVERY_BYTES = 4 * 1024 * 1024;

let spent = 0;
let collect = () => {};

/** Only a process that is Roomspan's own sets a collector: getting one means changing V8's flags. */
export function collectSpentWith(collector: () => void): void {
  collect = collector;
}

/** Buffers lie outside the heap, so V8 lets 32 MB and more of dead ones pile up while a file streams through. */
export function noteSpent(bytes: number): void {
  spent += bytes;
  if (spent < COLLECT_EVERY_BYTES) return;
  spent = 0;
  collect();
}
