import { z } from 'zod';
import { Id, Refused, readable } from '../../src/kit/index.js';

export const isObjectId = (id: string | undefined): id is string => /^[\da-f]{24}$/.test(id ?? '');
export const isUserId = (id: string | undefined): id is string => /^\d{1,20}$/.test(id ?? '');

/** In a path, a comma would name several, and some words are routes. */
export function objectId(id: string): string {
  if (isObjectId(id)) return id;
  throw new Refused('not_found', 'that is not the id of a dialog or a message');
}

export function userId(id: string): string {
  if (isUserId(id)) return id;
  throw new Refused('not_found', 'that is not the id of a user');
}

const ObjectId = z.string().refine(isObjectId);
const text = z.string().nullish().catch(undefined);
const amount = z.coerce.number().positive().optional().catch(undefined);
const listOf = <T>(item: z.ZodType<T>) =>
  z
    .array(item)
    .nullish()
    .transform((items) => items ?? []);
/** In milliseconds. The manual speaks of Unix time, and its examples show dates. */
const Time = z
  .union([z.number().transform((seconds) => seconds * 1000), z.string().transform(Date.parse)])
  .pipe(z.number());

export const Items = z.object({ items: z.array(z.unknown()) });

export const CubeUser = z.object({ id: Id, full_name: text, login: text, avatar: text, blob_id: Id.nullish() });
export type CubeUser = z.infer<typeof CubeUser>;

export const DialogType = { group: 2, private: 3, public: 4 } as const;

export const Dialog = z.object({
  _id: ObjectId,
  type: z.number(),
  name: text,
  user_id: Id.nullish(),
  admins_ids: listOf(Id),
  occupants_ids: listOf(Id),
  pinned_messages_ids: listOf(z.string()),
  last_message_id: text,
  xmpp_room_jid: text,
});
export type Dialog = z.infer<typeof Dialog>;

/** Each application fills in what it likes. */
export const CubeAttachment = z.object({
  type: text,
  id: Id.nullish().catch(undefined),
  uid: text,
  url: text,
  name: text,
  'content-type': text,
  size: amount,
  width: amount,
  height: amount,
  duration: amount,
  data: text,
});
export type CubeAttachment = z.infer<typeof CubeAttachment>;

export const CubeMessage = z.object({
  _id: ObjectId,
  sender_id: Id,
  message: text,
  attachments: listOf(z.unknown())
    .catch([])
    .transform((items) => readable(CubeAttachment, items)),
  /** In seconds, and by the sender's clock. */
  date_sent: z.coerce.number(),
  created_at: Time,
  updated_at: Time,
  roomspan_key: text,
});
export type CubeMessage = z.infer<typeof CubeMessage>;
