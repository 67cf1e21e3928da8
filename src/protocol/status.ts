import { z } from 'zod';

const Queue = z.object({ waiting: z.int(), oldest_waiting_at: z.number().optional(), dead_letters: z.int() });
export type Queue = z.infer<typeof Queue>;

const RoomStatus = Queue.extend({ account: z.string(), channel_id: z.string(), problem: z.string().optional() });
export type RoomStatus = z.infer<typeof RoomStatus>;

const NodeStatus = z.object({
  /** Where the other nodes reach it. */
  url: z.string(),
  version: z.string(),
  started_at: z.number(),
  /** Whether it is the one that gave this answer. */
  is_answering: z.boolean(),
  accounts: z.array(z.string()),
  problem: z.string().optional(),
});

/** How the relay is, as far as a token reaches. `roomspan status --json` prints it. */
export const Status = Queue.extend({
  /** No account, room or node has a problem, and there are no dead letters. */
  ok: z.boolean(),
  version: z.string(),
  started_at: z.number(),
  accounts: z.array(
    Queue.extend({ name: z.string(), platform: z.string(), online: z.boolean(), problem: z.string().optional() }),
  ),
  bridges: z.array(
    z.object({ name: z.string(), rooms: z.array(RoomStatus.extend({ direction: z.enum(['both', 'in', 'out']) })) }),
  ),
  /** Rooms in no bridge that have deliveries or dead letters, and webhooks that do. */
  other_rooms: z.array(RoomStatus),
  /** Only on PostgreSQL. */
  nodes: z.array(NodeStatus).optional(),
});
export type Status = z.infer<typeof Status>;

export function totalOf(queues: Queue[]): Queue {
  const total: Queue = { waiting: 0, dead_letters: 0 };
  for (const { waiting, dead_letters, oldest_waiting_at: at } of queues) {
    total.waiting += waiting;
    total.dead_letters += dead_letters;
    if (at !== undefined) total.oldest_waiting_at = Math.min(at, total.oldest_waiting_at ?? at);
  }
  return total;
}

/** Each room once, however many bridges it is in. */
export function roomsIn({ bridges, other_rooms }: Pick<Status, 'bridges' | 'other_rooms'>): RoomStatus[] {
  const listed = [...bridges.flatMap(({ rooms }) => rooms), ...other_rooms];
  return [...new Map(listed.map((room) => [`${room.account}/${room.channel_id}`, room])).values()];
}
