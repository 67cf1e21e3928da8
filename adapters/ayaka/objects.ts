import { z } from 'zod';
import { type Channel, ChannelType, DateText, Id, type User } from '../../src/kit/index.js';

// The server's users come with the hashes of their password and address. Only the fields named here go any further.

export const AYAKA_TYPES = { category: 1, text: 2 };

export const Snowflake = Id.pipe(z.string().regex(/^\d{1,20}$/));
const Text = z
  .string()
  .nullish()
  .transform((text) => text || undefined);

export const AyakaUser = z
  .object({ _id: Snowflake, username: z.string(), avatar_url: Text, bot: z.boolean().optional() })
  .transform(
    ({ _id, username, avatar_url, bot }): User => ({ id: _id, name: username, avatar: avatar_url, is_bot: bot }),
  );

const AyakaRole = z.object({ _id: Id, name: Text }).transform(({ _id, name }) => ({ id: _id, name }));
/** No route makes a role, so their shape is not certain. */
const Roles = z.array(AyakaRole).catch([]);

export const AyakaMember = z
  .object({
    user: AyakaUser,
    nick: Text,
    avatar_url: Text,
    joined_at: DateText.optional().catch(undefined),
    roles: Roles,
  })
  .transform(({ avatar_url, ...member }) => ({ ...member, avatar: avatar_url }));
export type AyakaMember = z.infer<typeof AyakaMember>;

export const AyakaChannel = z
  .object({ _id: Snowflake, name: Text, type: z.number(), inside_of: Id.nullish() })
  .transform(
    ({ _id, name, type, inside_of }): Channel => ({
      id: _id,
      name,
      type: type === AYAKA_TYPES.category ? ChannelType.category : ChannelType.text,
      parent_id: inside_of && inside_of !== '0' ? inside_of : undefined,
    }),
  );

export const AyakaGuild = z.object({ _id: Snowflake, name: Text }).transform(({ _id, name }) => ({ id: _id, name }));

export const Preview = z
  .object({ _id: Snowflake, name: Text, roles: Roles, channels: z.array(AyakaChannel) })
  .transform(({ _id, name, ...contents }) => ({ guild: { id: _id, name }, ...contents }));
export type Preview = z.infer<typeof Preview>;

export const AyakaMessage = z.object({
  _id: Snowflake,
  channel_id: Snowflake,
  author: AyakaMember,
  content: z.string(),
  created_at: DateText,
});
export type AyakaMessage = z.infer<typeof AyakaMessage>;
