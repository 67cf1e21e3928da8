import { z } from 'zod';
import { DateText, Id } from '../../src/kit/index.js';

export const isUuid = (id: string) => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(id);

/** Go writes an empty list as null. */
export const listOf = <T extends z.ZodType>(item: T) =>
  z
    .array(item)
    .nullable()
    .transform((items) => items ?? []);

export const Seq = Id.pipe(z.string().regex(/^\d+$/)).transform(BigInt);

export const Room = z.object({ room_id: z.string(), type: z.string(), name: z.string().optional(), last_seq: Seq });
export type Room = z.infer<typeof Room>;

export const Member = z.object({ user_id: z.string(), role: z.string(), joined_at: DateText });

export const ChatMessage = z.object({
  message_id: z.string(),
  sender_id: z.string(),
  seq: Seq,
  content: z.string(),
  meta: z.string().optional(),
  created_at: DateText,
});
export type ChatMessage = z.infer<typeof ChatMessage>;
