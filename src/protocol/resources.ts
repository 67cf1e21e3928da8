import { z } from 'zod';

export const ChannelType = { text: 0, direct: 1, category: 2, voice: 3 } as const;
export const LoginStatus = { offline: 0, online: 1, connecting: 2, disconnecting: 3, reconnecting: 4 } as const;

const optionalText = z.string().optional();
const optionalTime = z.number().optional();

export const User = z.object({
  id: z.string(),
  name: optionalText,
  nick: optionalText,
  avatar: optionalText,
  is_bot: z.boolean().optional(),
});
export type User = z.infer<typeof User>;

export const Channel = z.object({
  id: z.string(),
  type: z.enum(ChannelType),
  name: optionalText,
  parent_id: optionalText,
});

export const Guild = z.object({ id: z.string(), name: optionalText, avatar: optionalText });

export const GuildRole = z.object({ id: z.string(), name: optionalText });

export const GuildMember = z.object({
  user: User.optional(),
  nick: optionalText,
  avatar: optionalText,
  joined_at: optionalTime,
  roles: z.array(GuildRole).optional(),
});

export const Friend = z.object({ user: User.optional(), nick: optionalText });

export const Message = z.object({
  id: z.string(),
  content: optionalText,
  channel: Channel.optional(),
  guild: Guild.optional(),
  member: GuildMember.optional(),
  user: User.optional(),
  created_at: optionalTime,
  updated_at: optionalTime,
});
export type Message = z.infer<typeof Message>;

export const Login = z.object({
  sn: z.number(),
  status: z.enum(LoginStatus),
  adapter: z.string(),
  platform: optionalText,
  user: User.optional(),
  features: z.array(z.string()),
});
export type Login = z.infer<typeof Login>;

export const listOf = <T extends z.ZodType>(item: T) => z.object({ data: z.array(item), next: optionalText });

export const twoWayListOf = <T extends z.ZodType>(item: T) => listOf(item).extend({ prev: optionalText });

export interface TwoWayList<T> {
  data: T[];
  prev?: string;
  next?: string;
}

export function displayName(user: User): string {
  return user.nick || user.name || user.id;
}
