import { z } from 'zod';
import { Components, DateText, Embeds } from '../../src/kit/index.js';

const DISCORD_ID = /^\d{1,20}$/;
export const isDiscordId = (text: string) => DISCORD_ID.test(text);
export const DiscordId = z.string().regex(DISCORD_ID);

export const maybeText = z.string().nullish();

export const DiscordMember = z.object({
  nick: maybeText,
  avatar: maybeText,
  joined_at: DateText.nullish().catch(undefined),
  roles: z.array(DiscordId).optional(),
});
export const Member = DiscordMember.nullish();

export const DiscordUser = z.object({
  id: DiscordId,
  username: z.string(),
  global_name: maybeText,
  avatar: maybeText,
  bot: z.boolean().optional(),
});

const amount = z.number().nullish();
const Attachment = z.object({
  url: z.string(),
  filename: z.string(),
  content_type: maybeText,
  size: amount,
  width: amount,
  height: amount,
  duration_secs: amount,
  waveform: maybeText,
  flags: amount,
});

const Body = z.object({
  content: z.string(),
  mention_everyone: z.boolean().optional(),
  mentions: z.array(DiscordUser.extend({ member: Member })).default([]),
  attachments: z.array(Attachment).default([]),
  embeds: Embeds,
  components: Components,
  sticker_items: z.array(z.object({ id: DiscordId.optional(), name: z.string(), format_type: amount })).default([]),
});
export type Body = z.infer<typeof Body>;

export const DiscordMessage = Body.extend({
  id: DiscordId,
  channel_id: DiscordId,
  guild_id: DiscordId.optional(),
  type: z.number().default(0),
  author: DiscordUser,
  member: Member,
  webhook_id: maybeText,
  application_id: maybeText,
  timestamp: DateText.catch(() => Date.now()),
  pinned: z.boolean().optional(),
  reactions: z
    .array(
      z.object({
        count: z.number(),
        me: z.boolean().optional(),
        emoji: z.object({ id: DiscordId.nullish(), name: maybeText }),
      }),
    )
    .catch([]),
  edited_timestamp: DateText.nullish(),
  message_reference: z.object({ message_id: maybeText }).nullish(),
  referenced_message: Body.extend({ author: DiscordUser }).nullish().catch(undefined),
  message_snapshots: z.array(z.object({ message: Body })).nullish(),
  poll: z
    .object({
      question: z.object({ text: maybeText }),
      answers: z.array(z.object({ poll_media: z.object({ text: maybeText }) })),
    })
    .nullish(),
});
export type DiscordMessage = z.infer<typeof DiscordMessage>;

export const REPLY = 19;
/** Default, reply, and the two kinds of answer to a command. All other types are Discord's own notices. */
const WRITTEN_TYPES = new Set([0, REPLY, 20, 23]);

export const isWritten = (message: DiscordMessage) => WRITTEN_TYPES.has(message.type);

/** Nobody can write a message that holds nothing. */
export function isEmptied({
  content,
  attachments,
  embeds,
  components,
  sticker_items,
  message_snapshots,
  poll,
}: DiscordMessage): boolean {
  return (
    !content &&
    !poll &&
    [attachments, embeds, components, sticker_items, message_snapshots].every((list) => !list?.length)
  );
}
