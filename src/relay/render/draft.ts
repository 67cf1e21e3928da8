import { z } from 'zod';
import { StoredAuthor } from '../../protocol/author.js';
import { type Element, element } from '../../protocol/elements.js';

const [optionalText, optionalNumber, optionalFlag] = [
  z.string().optional(),
  z.number().optional(),
  z.boolean().optional(),
];

const StoredElement: z.ZodType<Element> = z.lazy(() =>
  z
    .object({
      type: z.string(),
      attrs: z.record(z.string(), z.union([z.string(), z.boolean()])),
      children: z.array(z.union([z.string(), StoredElement])),
    })
    .transform(({ type, attrs, children }) => element(type, attrs, children)),
);

const PlannedFile = z.object({
  src: z.string(),
  name: z.string(),
  contentType: z.string(),
  size: z.number(),
  isSpoiler: z.boolean(),
  isVoice: z.boolean(),
  width: optionalNumber,
  height: optionalNumber,
  durationMs: optionalNumber,
});
export type PlannedFile = z.infer<typeof PlannedFile>;

/** A `Draft` as plain data, with addresses for its files. It is stored while its send is in doubt. */
export const PlannedDraft = z.object({
  channel: z.string(),
  voice: z.object({ id: z.string(), showsAuthor: z.boolean(), replies: z.boolean(), isPersonal: optionalFlag }),
  author: StoredAuthor.optional(),
  replyTo: optionalText,
  thread: optionalText,
  content: z.array(z.union([z.string(), StoredElement])).readonly(),
  isAction: optionalFlag,
  files: z.array(PlannedFile),
  shortAvatarLink: optionalText,
  buttons: z.array(StoredElement).optional(),
  referrer: z.unknown().optional(),
  source: z.object({ account: z.string(), channel: z.string() }).optional(),
  origin: z.object({ id: z.string(), revision: z.number(), speaker: optionalText, platform: optionalText }),
  key: z.string(),
});
export type PlannedDraft = z.infer<typeof PlannedDraft>;
