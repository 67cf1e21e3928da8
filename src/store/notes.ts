import { z } from 'zod';
import { StoredAuthor } from '../protocol/author.js';

/** What one node tells the others. A node that is cut off misses them, so none holds what must not be lost. */
export const Note = z.discriminatedUnion('of', [
  /** Without a channel, any of the account's lanes may have work. */
  z.object({ of: z.literal('work'), account: z.string(), channel: z.string().optional() }),
  z.object({ of: z.literal('events') }),
  z.object({ of: z.literal('roster') }),
  /** What every node holds in memory, such as the webhooks, has changed. */
  z.object({ of: z.literal('revised') }),
  z.object({ of: z.literal('skipped'), delivery: z.string().regex(/^\d+$/) }),
  /** An operator has taken a delivery out of its lane. */
  z.object({ of: z.literal('removed'), delivery: z.string().regex(/^\d+$/), isDeadLetter: z.boolean() }),
  z.object({ of: z.literal('delivered'), account: z.string(), delivery: z.string().regex(/^\d+$/) }),
  z.object({ of: z.literal('typing'), account: z.string(), channel: z.string(), author: StoredAuthor }),
]);
export type Note = z.infer<typeof Note>;
