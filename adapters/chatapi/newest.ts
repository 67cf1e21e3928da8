import { PAGE_SIZE } from '../../src/kit/index.js';

/** Finds the end of a history that can be read only forward, by doubling and then halving. `known` is not past it. */
export async function newestSeq(pageAfter: (seq: bigint) => Promise<bigint[]>, known: bigint): Promise<bigint> {
  let [low, probe] = [known, known];
  let high: bigint | undefined;
  for (;;) {
    const page = await pageAfter(probe);
    const last = page.at(-1);
    if (last === undefined && probe === low) return low;
    if (last !== undefined && page.length < PAGE_SIZE) return last;
    if (last === undefined) high = probe;
    else low = last;
    if (high === undefined) probe = 2n * low;
    else probe = high - low > PAGE_SIZE ? (low + high) / 2n : low;
  }
}
