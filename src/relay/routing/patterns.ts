import { createContext, Script } from 'node:vm';
import { z } from 'zod';

const TIME_LIMIT_MS = 250;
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
  try {
    script.runInContext(sandbox, { timeout: TIME_LIMIT_MS });
  } catch (error) {
    if (!Timeout.safeParse(error).success) throw error;
  }
  return result;
}
