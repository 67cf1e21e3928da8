// What a process uses, read from outside it. Needs Linux.
import { readFileSync, writeFileSync } from 'node:fs';

const MS_PER_TICK = 10;
/** V8 gives back the heap that a start has grown within about 10 s. */
export const SETTLE_MS = 15_000;

export function usageOf(pid: number) {
  const read = (file: string) => readFileSync(`/proc/${pid}/${file}`, 'utf8');
  const status = (key: string) => Number(new RegExp(`^${key}:\\s*(\\d+)`, 'm').exec(read('status'))?.[1]);
  const megabytes = (key: string) => (status(key) * 1024) / 1e6;
  return {
    /** Of all its threads, in the kernel too. */
    cpuMs() {
      const [user, system] = read('stat').split(') ')[1].split(' ').slice(11);
      return (Number(user) + Number(system)) * MS_PER_TICK;
    },
    residentMb: () => megabytes('VmRSS'),
    /** How often its main thread has gone to sleep. Any timer adds to it, also one that only reads from a cache. */
    wakes: () => status('voluntary_ctxt_switches'),
    /** The kernel keeps the peak, so no moment is missed. */
    async peakMbDuring(work: () => Promise<unknown>) {
      writeFileSync(`/proc/${pid}/clear_refs`, '5');
      await work();
      return megabytes('VmHWM');
    },
  };
}
