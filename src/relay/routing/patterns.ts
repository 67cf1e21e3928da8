import { createContext, Script } from 'node:vm';
import { z } from 'zod';

const TIME_LIMIT_MS = 250;
const MOST_RUNS = 4;
/** It is made in the sandbox, and so is no instance of this realm's Error. */
const Timeout = z.object({ code: z.literal('ERR_SCRIPT_EXECUTION_TIMEOUT') });
const script = new Script('work()');
let sandbox: Record<string, unknown> | undefined;

/** Undefined if the time ran out. Some patterns need years for a text that someone has made for them. */
export function withinTimeLimit<T>(work: () => T): T | undefined {
  let result: T | undefined;
  sandbox ??= createContext({});
  sandbox.work = () => {
    result = work();
  };
  for (let run = 0; run < MOST_RUNS; run++) {
    const before = process.cpuUsage();
    try {
      script.runInContext(sandbox, { timeout: TIME_LIMIT_MS });
      return result;
    } catch (error) {
      if (!Timeout.safeParse(error).success) throw error;
    }
    // The limit is by the clock. A process that was frozen or starved meanwhile must not let hidden text through.
    if (process.cpuUsage(before).user / 1000 > TIME_LIMIT_MS / 2) break;
  }
  return result;
}
