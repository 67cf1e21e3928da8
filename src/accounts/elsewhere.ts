import { z } from 'zod';
import type { Client } from '../adapter/contract.js';
import { Login } from '../protocol/resources.js';

/** How an account is, as its node tells the others. */
export const Presence = Login.pick({ status: true, user: true, features: true }).extend({ trouble: z.string() });

/** An account that another node has, and what can be asked of it from here. */
export interface Elsewhere extends Required<Pick<Client, 'download' | 'locate'>> {
  presence: z.infer<typeof Presence>;
}
