import { z } from 'zod';

const flag = z.literal(true).optional();
const optionalText = z.string().optional();

/** The API addressed this room. The other rooms hear of it once this one has taken it. Read it with `isAddressed`. */
const lead = flag;
/** Absent from what a program asked for, which gets its number when its turn comes. */
const revision = z.number().optional();
/** The Roomspan that asked for it, if one did. */
const via = optionalText;
/** The name of whoever did it, after the rules, for a room that has to be told in words. */
const by = optionalText;

const Task = z.discriminatedUnion('action', [
  z.object({
    action: z.enum(['create', 'update']),
    /**
     * The new text of an edit through the API. Every other write sends the message as it reads when its turn comes.
     * Before format 6 all had their text here.
     */
    content: optionalText,
    referrer: z.unknown().optional(),
    notBefore: z.number().optional(),
    /** It was a dead letter. */
    retried: flag,
    lead,
    revision,
    via,
  }),
  /** `platformId` names a message that the id map does not know. `original` also removes what a person posted. */
  z.object({ action: z.literal('delete'), platformId: optionalText, original: flag, lead, via }),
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
  /** The line that stands for the messages which `max_age` has dropped. */
  z.object({ action: z.literal('expired'), count: z.number() }),
]);

/** What a delivery is to do. It is stored, so its shape is part of the database format. */
export type Task = z.infer<typeof Task>;
export type WriteTask = Extract<Task, { action: 'create' | 'update' }>;
export type DeleteTask = Extract<Task, { action: 'delete' }>;
export type PinTask = Extract<Task, { action: 'pin' }>;
export type ReactTask = Extract<Task, { action: 'react' }>;

export const isWrite = (task: Task): task is WriteTask => task.action === 'create' || task.action === 'update';
export const isAddressed = (task: WriteTask | DeleteTask) => task.lead === true;
/** An edit through the API, which changes the stored message only once its room has taken it. */
export const isAddressedEdit = (task: Task) => task.action === 'update' && isAddressed(task);

export const readTask = (stored: string): Task => Task.parse(JSON.parse(stored));
export const writeTask = (task: Task): string => JSON.stringify(task);
