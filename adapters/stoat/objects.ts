import { z } from 'zod';
import { DateText, readable } from '../../src/kit/index.js';
import { StoatId } from './ids.js';

// Stoat's objects, as far as Roomspan reads them.

const text = z.string().nullish();
const amount = z.number().nullish();
const time = DateText.nullish().catch(undefined);

export const StoatFile = z.object({
  _id: z.string(),
  tag: z.string().default('attachments'),
  filename: z.string().default(''),
  content_type: text,
  size: amount,
  metadata: z.object({ width: amount, height: amount }).nullish(),
});
export type StoatFile = z.infer<typeof StoatFile>;
const picture = StoatFile.nullish().catch(undefined);

export const StoatUser = z.object({
  _id: StoatId,
  username: z.string(),
  display_name: text,
  avatar: picture,
  bot: z.unknown().optional(),
});
export type StoatUser = z.infer<typeof StoatUser>;

export const MemberId = z.object({ server: StoatId, user: StoatId });
export const StoatMember = z.object({
  _id: MemberId,
  nickname: text,
  avatar: picture,
  roles: z.array(z.string()).nullish(),
  joined_at: time,
});
export type StoatMember = z.infer<typeof StoatMember>;

export const StoatRole = z.object({ name: z.string() });
export const StoatServer = z.object({
  _id: StoatId,
  name: z.string(),
  icon: picture,
  roles: z.record(z.string(), StoatRole).nullish(),
  categories: z.array(z.object({ id: z.string(), title: z.string(), channels: z.array(z.string()) })).nullish(),
});
export type StoatServer = z.infer<typeof StoatServer>;

export const StoatChannel = z.object({
  _id: StoatId,
  channel_type: z.string(),
  server: StoatId.nullish(),
  name: text,
  voice: z.unknown().optional(),
  default_permissions: z.object({ a: z.int(), d: z.int() }).nullish().catch(undefined),
});
export type StoatChannel = z.infer<typeof StoatChannel>;

export const StoatEmoji = z.object({ _id: StoatId, name: z.string(), parent: z.object({ id: text }) });
export type StoatEmoji = z.infer<typeof StoatEmoji>;

const Guise = z.object({ name: text, avatar: text }).nullish();

export const StoatMessage = z.object({
  _id: StoatId,
  channel: StoatId,
  author: StoatId,
  nonce: text,
  user: StoatUser.nullish().catch(undefined),
  member: StoatMember.nullish().catch(undefined),
  webhook: Guise,
  masquerade: Guise,
  content: text,
  system: z.unknown().optional(),
  attachments: z.array(StoatFile).nullish(),
  embeds: z
    .array(z.object({ type: z.string(), url: text, title: text, description: text, media: picture }))
    .nullish()
    .catch([]),
  replies: z.array(z.string()).nullish(),
  reactions: z.record(z.string(), z.array(z.string())).nullish(),
  edited: time,
  pinned: z.boolean().nullish(),
  flags: amount,
});
export type StoatMessage = z.infer<typeof StoatMessage>;

/** The entries of a list that have the expected shape. */
export const listOf = <T>(entry: z.ZodType<T>) =>
  z
    .array(z.unknown())
    .nullish()
    .transform((entries) => readable(entry, entries ?? []));

const Allowance = z
  .object({
    message_length: z.int().min(100),
    message_attachments: z.int().min(1),
    file_upload_size_limits: z.object({ attachments: z.int() }),
  })
  .optional()
  .catch(undefined);

/** What a server says of itself. */
export const Instance = z.object({
  ws: z.url({ protocol: /^wss?$/ }),
  features: z.object({
    autumn: z.object({ url: z.string().transform((url) => url.replace(/\/+$/, '')) }),
    limits: z.object({ default: Allowance, new_user: Allowance }).optional(),
  }),
});
export type Instance = z.infer<typeof Instance>;
