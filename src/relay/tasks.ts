import { z } from 'zod';

/** `lead` marks what the API addressed to this room. The other rooms hear of it once this one has taken it. */
const lead = z.literal(true).optional();

const optionalText = z.string().optional();
/** Absent for a message's first, and from what a program asked for, which gets its number when its turn comes. */
const revision = z.number().optional();
/** The Roomspan that asked for it, if one did. */
const via = optionalText;

/** The name of whoever did it, for a room that has to be told in words. */
const by = optionalText;

const Task = z.discriminatedUnion('action', [
  z.object({
    action: z.enum(['create', 'update']),
    content: z.string(),
    referrer: z.unknown().optional(),
    notBefore: z.number().optional(),
    lead,
    revision,
    via,
  }),
  /** `platformId` names a message that the id map does not know. `original` also removes what a person posted. */
  z.object({ action: z.literal('delete'), platformId: optionalText, original: z.literal(true).optional(), lead, via }),
  z.object({ action: z.literal('pin'), by }),
  z.object({
    action: z.literal('react'),
    emoji: z.string(),
    reactor: z.string(),
    active: z.boolean(),
    by,
    /** The message and the emoji as the caller named them. */
    addressed: z.object({ platformId: z.string(), emojiId: z.string() }).optional(),
    revision,
    via,
  }),
]);

/** What a delivery is to do. It is stored, so its shape is part of the database format. */
export type Task = z.infer<typeof Task>;
export type WriteTask = Extract<Task, { content: string }>;
export type DeleteTask = Extract<Task, { action: 'delete' }>;
export type PinTask = Extract<Task, { action: 'pin' }>;
export type ReactTask = Extract<Task, { action: 'react' }>;

/** The parts written so far. `end` is an offset into the content. */
const Written = z.array(
  z.object({
    id: z.string(),
    end: z.number(),
    createdAt: z.number().optional(),
    companions: z.array(z.string()).optional(),
    /** How many further batches of files have followed it. Without it, each companion is one. */
    batches: z.number().optional(),
  }),
);
export type Written = z.infer<typeof Written>;

export const readTask = (stored: string): Task => Task.parse(JSON.parse(stored));
export const writeTask = (task: Task): string => JSON.stringify(task);
export const readWritten = (stored = '[]'): Written => Written.parse(JSON.parse(stored));
