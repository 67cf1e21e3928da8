import { z } from 'zod';

const word = z.string().regex(/^[\w./-]{1,200}$/);

/** What Roomspans tell each other of a message or a reaction, so that each knows it again by whatever way it comes. */
export const Origin = z
  .object({
    id: word.describe('Names the message, or the person who reacts, on every relay.'),
    revision: z.int().min(0).describe('Rises with each change. Only the relay where it began counts it.'),
    via: word.optional().describe('The relay that asked for this.'),
    speaker: word.optional().describe("Names a message's author on every relay."),
    platform: word.optional().describe('Where the author wrote it.'),
    retracted: z.boolean().optional().describe('The original is deleted, and not only this copy.'),
    unseen: z.boolean().optional().describe("The login's reaction also stands for others, so the room is unchanged."),
  })
  .meta({ id: 'Origin' });
export type Origin = z.infer<typeof Origin>;

/** Starts the `_type` of an internal event that stands for an unseen reaction. The event's usual type follows. */
export const UNSEEN = 'roomspan/';

/** The `_type` of the internal event that tells of a pin. Its `revision` is the time of the change. */
export const PIN_CHANGED = 'roomspan/pin-changed';

/** What a Roomspan adds to READY. */
export const Greeting = z.object({
  relay: word,
  /** The newest event's number, from which a client that has seen none can resume. */
  sn: z.int(),
  /** Whether events after the one that the client named have expired. */
  missed: z.boolean(),
});
export type Greeting = z.infer<typeof Greeting>;
