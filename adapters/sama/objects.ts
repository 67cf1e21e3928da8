import { z } from 'zod';
import { maybe } from '../../src/kit/index.js';
import { isObjectId } from './settings.js';

export const ObjectId = z.string().refine(isObjectId);

// Much is stored as a client sent it.
const text = maybe(z.string());
const time = maybe(z.iso.datetime().transform(Date.parse));
const Picture = maybe(z.object({ file_id: z.string() }));

export const SamaUser = z.object({
  _id: ObjectId,
  login: text,
  first_name: text,
  last_name: text,
  avatar_object: Picture,
});
export type SamaUser = z.infer<typeof SamaUser>;

export const Conversation = z.object({
  _id: ObjectId,
  /** `u` is direct, `g` a group and `c` a channel. */
  type: z.string(),
  name: text,
  image_object: Picture,
  is_encrypted: maybe(z.boolean()),
});
export type Conversation = z.infer<typeof Conversation>;

const Attachment = z.object({
  file_id: text,
  file_url: text,
  file_name: text,
  file_content_type: text,
  file_size: maybe(z.number()),
  file_width: maybe(z.number()),
  file_height: maybe(z.number()),
});

export const SamaMessage = z
  .object({
    _id: ObjectId,
    cid: ObjectId,
    from: ObjectId,
    /** Seconds, rounded up. The push of a script's answer has no other time. */
    t: z.number(),
    created_at: time,
    updated_at: time,
    body: text,
    attachments: maybe(z.array(Attachment)),
    replied_message_id: maybe(ObjectId),
    encrypted_message_type: maybe(z.number()),
    x: maybe(z.object({ type: text, user: maybe(z.object({ _id: ObjectId })), roomspan: text })),
  })
  .transform(({ t, created_at: createdAt = t * 1000, updated_at: updatedAt = createdAt, ...message }) => ({
    ...message,
    createdAt,
    updatedAt,
  }));
export type SamaMessage = z.infer<typeof SamaMessage>;
