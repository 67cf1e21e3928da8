import { z } from 'zod';

/** `lead` marks what the API addressed to this room. The other rooms hear of it once this one has taken it. */
const lead = z.literal(true).optional();

const Task = z.discriminatedUnion('action', [
  z.object({ action: z.enum(['create', 'update']), content: z.string(), lead }),
  /** `platformId` names a message that the id map does not know. */
  z.object({ action: z.literal('delete'), platformId: z.string().optional(), lead }),
]);

/** What a delivery is to do. It is stored, so its shape is part of the database format. */
export type Task = z.infer<typeof Task>;
export type WriteTask = Extract<Task, { content: string }>;
export type DeleteTask = Extract<Task, { action: 'delete' }>;

/** The parts written so far. `end` is an offset into the content. */
const Written = z.array(z.object({ id: z.string(), end: z.number(), createdAt: z.number().optional() }));
export type Written = z.infer<typeof Written>;

export const readTask = (stored: string): Task => Task.parse(JSON.parse(stored));
export const writeTask = (task: Task): string => JSON.stringify(task);
export const readWritten = (stored = '[]'): Written => Written.parse(JSON.parse(stored));
