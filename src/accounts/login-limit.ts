import { z } from 'zod';
import type { State } from '../adapter/contract.js';

const DAY_MS = 24 * 3_600_000;
/** The share of a day's logins that may come at once. */
const BURST = 0.2;
/** The share that may come evenly. The rest is left to the library's own reconnects. */
const STEADY = 0.6;

/** Counts a login against the platform's daily limit, and gives how long it has to wait. The count outlasts a crash. */
export async function reserveLogin(state: State, perDay: number, now = Date.now()): Promise<number> {
  const [spacing, credit] = [DAY_MS / (perDay * STEADY), perDay * BURST];
  // When the logins so far would have ended, had they come evenly. A clock that stepped back adds no more than one.
  const due = Math.min((await state.get('logins-due', z.number())) ?? 0, now + (credit + 1) * spacing);
  const waitMs = due - credit * spacing - now;
  if (waitMs > 0) return Math.ceil(waitMs);
  await state.set('logins-due', Math.max(due, now) + spacing);
  return 0;
}
