import { z } from 'zod';
import { Id } from './resources.js';

const RoomName = z
  .string()
  .max(1000)
  .regex(/^[^/\p{Cc}]+\/\P{Cc}+$/u, 'must be of the form account/channel')
  .describe('`account/channel`, as the list or the config names it.');

const Lane = z
  .object({
    account: z.string(),
    channel_id: z.string(),
    aliases: z.array(z.string()).describe("The config's other names for the channel."),
    waiting: z.int(),
    oldest_waiting_at: z.number(),
    first_id: z.string().describe('The delivery that the others wait behind.'),
    problem: z.string().optional().describe('Why the lane is not moving. Absent while it moves.'),
  })
  .meta({ id: 'Lane' });
export type Lane = z.infer<typeof Lane>;

const HIDDEN = 'Absent unless the token reaches the room where the message was written.';

const WaitingDelivery = z
  .object({
    id: z.string(),
    action: z.string().describe('create, update, delete, react, pin or expired, and for a webhook notify.'),
    queued_at: z.number(),
    is_started: z.boolean().describe('Some or all of it may have reached the room.'),
    failures: z.int(),
    cause: z.string().optional().describe('Of the last failure.'),
    author: z.string().optional().describe(`Of the message. ${HIDDEN}`),
    content: z.string().optional().describe(HIDDEN),
  })
  .meta({ id: 'WaitingDelivery' });
export type WaitingDelivery = z.infer<typeof WaitingDelivery>;

export const QueueQuery = z
  .object({ room: RoomName.optional(), next: Id.optional() })
  .refine(({ room, next }) => room !== undefined || next === undefined, { error: 'needs room', path: ['next'] });
export type QueueQuery = z.infer<typeof QueueQuery>;

export const QueuePage = z.object({
  data: z.array(Lane).describe("The lanes in which something waits. With `room`, only that room's."),
  deliveries: z.array(WaitingDelivery).optional().describe('With `room`: a page of its deliveries, in order.'),
  next: z.string().optional().describe('Gives the next page of deliveries.'),
});
export type QueuePage = z.infer<typeof QueuePage>;

export const QueueChoice = z
  .object({
    room: RoomName,
    first: z.boolean().optional().describe('Makes the first waiting delivery a dead letter.'),
    id: Id.optional().describe('With `first`: only if it is this one.'),
    all: z
      .boolean()
      .optional()
      .describe('Drops all that waits. Deletions stay, and a delivery that has been started becomes a dead letter.'),
  })
  .refine(({ first, all }) => Boolean(first) !== Boolean(all), {
    error: 'give either first: true or all: true',
    path: ['first'],
  })
  .refine(({ id, first }) => id === undefined || first, { error: 'needs first: true', path: ['id'] });
export type QueueChoice = z.infer<typeof QueueChoice>;

export const QueueChange = z.object({
  count: z.int().describe('How many have left the lane, the new dead letters included.'),
  dead_letters: z.array(z.string()).describe('The ids of those that are dead letters now.'),
  kept: z.int().describe('How many deletions a purge has left waiting.'),
});
export type QueueChange = z.infer<typeof QueueChange>;
