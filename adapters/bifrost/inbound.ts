import { z } from 'zod';
import { type Channel, ChannelType, type Guild, type User } from '../../src/kit/index.js';
import { LINE_BREAK } from './outbound.js';
import { isSnowflake } from './settings.js';

const EPOCH_MS = 1_420_070_400_000;

const Snowflake = z.string().refine(isSnowflake);
/** The server takes any number for an icon. */
const icon_id = z.string().regex(/^\d+$/).optional().catch(undefined);

export const Icon = z.object({ icon_id: Snowflake });
export const BifrostUser = z.object({ user_id: Snowflake, name: z.string(), email: z.string().optional(), icon_id });
export type BifrostUser = z.infer<typeof BifrostUser>;
export const BifrostGuild = z.object({ guild_id: Snowflake, name: z.string(), icon_id });
export const BifrostChannel = z.object({ channel_id: Snowflake, name: z.string(), position: z.number() });
export const BifrostMessage = z.object({
  channel_id: z.string(),
  message_id: Snowflake,
  author_id: z.string(),
  body: z.string(),
});
export type BifrostMessage = z.infer<typeof BifrostMessage>;

export const timeOf = (id: string) => Number(BigInt(id) >> 22n) + EPOCH_MS;

/** The text of what Roomspan has written. What people write is taken as they typed it. */
export function unescaped(html: string): string {
  return html.replaceAll(LINE_BREAK, '\n').replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');
}

const iconAt = (base: string, id: string | undefined) => id && `${base}/icons/${id}`;

export function toUser({ user_id, name, icon_id }: BifrostUser, base: string): User {
  return { id: user_id, name, avatar: iconAt(base, icon_id) };
}

export function toGuild({ guild_id, name, icon_id }: z.infer<typeof BifrostGuild>, base: string): Guild {
  return { id: guild_id, name, avatar: iconAt(base, icon_id) };
}

export function toChannel({ channel_id, name }: z.infer<typeof BifrostChannel>): Channel {
  return { id: channel_id, type: ChannelType.text, name };
}
