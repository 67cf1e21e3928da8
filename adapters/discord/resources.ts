import { z } from 'zod';
import { type Channel, ChannelType, type Emoji, type Guild, type GuildMember } from '../../src/kit/index.js';
import { type Directory, toMember, toUser } from './inbound.js';
import { DiscordId, DiscordMember, DiscordUser, maybeText } from './objects.js';

/** Discord's number for each of Satori's types. */
export const DISCORD_TYPES = {
  [ChannelType.text]: 0,
  [ChannelType.direct]: 1,
  [ChannelType.voice]: 2,
  [ChannelType.category]: 4,
};
const [GROUP_DIRECT, STAGE, FORUM, MEDIA] = [3, 13, 15, 16];

export const PUBLIC_THREAD = 11;
const [NEWS_THREAD, PRIVATE_THREAD] = [10, 12];

export const isForum = (type = 0) => type === FORUM || type === MEDIA;
export const isOpenThread = (type = 0) => type === NEWS_THREAD || type === PUBLIC_THREAD;
export const isThread = (type = 0) => isOpenThread(type) || type === PRIVATE_THREAD;

export const DiscordChannel = z.object({
  id: DiscordId,
  type: z.number().default(0),
  name: maybeText,
  guild_id: DiscordId.optional(),
  parent_id: maybeText,
  permission_overwrites: z
    .array(z.object({ id: z.string(), allow: z.string().regex(/^\d+$/), deny: z.string().regex(/^\d+$/) }))
    .nullish(),
});

export const DiscordGuild = z.object({ id: DiscordId, name: maybeText, icon: maybeText });
export const DiscordRole = z.object({ id: DiscordId, name: z.string() });
export const FullMember = DiscordMember.extend({ user: DiscordUser });
export const DiscordEmoji = z.object({ id: DiscordId.nullish(), name: maybeText });

function typeOf(type: number): Channel['type'] {
  if (type === DISCORD_TYPES[ChannelType.direct] || type === GROUP_DIRECT) return ChannelType.direct;
  if (type === DISCORD_TYPES[ChannelType.voice] || type === STAGE) return ChannelType.voice;
  // A forum holds only threads.
  return type === DISCORD_TYPES[ChannelType.category] || isForum(type) ? ChannelType.category : ChannelType.text;
}

export function toChannel({ id, type, name, parent_id }: z.infer<typeof DiscordChannel>): Channel {
  return { id, type: typeOf(type), name: name ?? undefined, parent_id: parent_id ?? undefined };
}

export function toGuild({ id, name, icon }: z.infer<typeof DiscordGuild>, cdn: string): Guild {
  return { id, name: name ?? undefined, avatar: icon ? `${cdn}/icons/${id}/${icon}.png` : undefined };
}

export function toFullMember(member: z.infer<typeof FullMember>, guildId: string, directory: Directory): GuildMember {
  return { ...toMember(member, guildId, member.user.id, directory), user: toUser(member.user, directory.cdn) };
}

/** A Unicode emoji is its own id. */
export function toEmoji({ id, name }: z.infer<typeof DiscordEmoji>): Emoji {
  return { id: id ?? name ?? '', name: name ?? undefined };
}
