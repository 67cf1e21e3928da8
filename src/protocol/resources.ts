import { z } from 'zod';

export const ChannelType = { text: 0, direct: 1, category: 2, voice: 3 } as const;
export const LoginStatus = { offline: 0, online: 1, connecting: 2, disconnecting: 3, reconnecting: 4 } as const;

/** Some programs write ids as numbers. One that may have been rounded is refused. */
export const Id = z
  .union([z.string(), z.int().transform(String)], { error: 'must be an id, written as a string' })
  .pipe(z.string());

const optionalText = z.string().optional();
const optionalTime = z.number().optional();

export const User = z
  .object({ id: Id, name: optionalText, nick: optionalText, avatar: optionalText, is_bot: z.boolean().optional() })
  .meta({ id: 'User' });
export type User = z.infer<typeof User>;

export const Channel = z
  .object({
    id: Id,
    type: z.enum(ChannelType).catch(ChannelType.text).describe('0 text, 1 direct, 2 category, 3 voice'),
    name: optionalText,
    parent_id: Id.optional(),
  })
  .meta({ id: 'Channel' });
export type Channel = z.infer<typeof Channel>;

export const Guild = z.object({ id: Id, name: optionalText, avatar: optionalText }).meta({ id: 'Guild' });
export type Guild = z.infer<typeof Guild>;

export const GuildRole = z.object({ id: Id, name: optionalText }).meta({ id: 'GuildRole' });
export type GuildRole = z.infer<typeof GuildRole>;

export const Emoji = z.object({ id: Id, name: optionalText }).meta({ id: 'Emoji' });
export type Emoji = z.infer<typeof Emoji>;

export const GuildMember = z
  .object({
    user: User.optional(),
    nick: optionalText,
    avatar: optionalText,
    joined_at: optionalTime,
    // Earlier versions of the protocol list bare ids.
    roles: z.array(z.preprocess((role) => (typeof role === 'object' ? role : { id: role }), GuildRole)).optional(),
  })
  .meta({ id: 'GuildMember' });
export type GuildMember = z.infer<typeof GuildMember>;

export const Friend = z.object({ user: User.optional(), nick: optionalText }).meta({ id: 'Friend' });

export const Message = z
  .object({
    id: Id,
    content: optionalText,
    channel: Channel.optional(),
    guild: Guild.optional(),
    member: GuildMember.optional(),
    user: User.optional(),
    created_at: optionalTime,
    updated_at: optionalTime,
  })
  .meta({ id: 'Message' });
export type Message = z.infer<typeof Message>;

export const Login = z
  .object({
    sn: z.number(),
    status: z.enum(LoginStatus).describe('0 offline, 1 online, 2 connecting, 3 disconnecting, 4 reconnecting'),
    adapter: z.string(),
    platform: optionalText,
    user: User.optional(),
    features: z.array(z.string()),
  })
  .meta({ id: 'Login' });
export type Login = z.infer<typeof Login>;

/** Where something happens. A direct channel has no guild. */
export interface Place {
  channel: Channel;
  guild?: Guild;
}

/** A room as a caller would address it. */
const RoomAddress = z.object({
  account: z.string(),
  platform: z.string(),
  user_id: optionalText,
  channel_id: z.string(),
});
export type RoomAddress = z.infer<typeof RoomAddress>;

export const Bridge = z
  .object({ name: z.string(), rooms: z.array(RoomAddress.extend({ direction: z.enum(['both', 'in', 'out']) })) })
  .meta({ id: 'Bridge' });

export const Copy = RoomAddress.extend({ message_ids: z.array(z.string()), is_original: z.boolean() }).meta({
  id: 'Copy',
});

export const listOf = <T extends z.ZodType>(item: T) => z.object({ data: z.array(item), next: Id.optional() });

export const twoWayListOf = <T extends z.ZodType>(item: T) => listOf(item).extend({ prev: Id.optional() });

export interface List<T> {
  data: T[];
  next?: string;
}

export interface TwoWayList<T> extends List<T> {
  prev?: string;
}

export function displayName(user: User): string {
  return user.nick || user.name || user.id;
}
