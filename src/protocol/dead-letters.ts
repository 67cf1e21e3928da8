import { z } from 'zod';
import { Id, listOf } from './resources.js';

const DeadLetter = z
  .object({
    id: z.string(),
    account: z.string(),
    channel_id: z.string(),
    action: z.string().describe('create, update, delete, react or pin, and for a webhook notify.'),
    content: z.string().optional(),
    cause: z.string(),
    failed_at: z.number(),
  })
  .meta({ id: 'DeadLetter' });
export type DeadLetter = z.infer<typeof DeadLetter>;

export const DeadLetterQuery = z.object({ next: Id.optional() });
export const DeadLetterPage = listOf(DeadLetter);

export const DeadLetterChoice = z
  .object({ ids: z.array(Id).min(1).max(1000).optional(), all: z.boolean().optional() })
  .refine(({ ids, all }) => Boolean(ids) !== Boolean(all), { error: 'give either ids or all: true', path: ['ids'] });
export type DeadLetterChoice = z.infer<typeof DeadLetterChoice>;

export const Counted = z.object({ count: z.int() });
