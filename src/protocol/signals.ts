import { z } from 'zod';
import { Origin } from './origin.js';
import { Channel, Emoji, Friend, Guild, GuildMember, GuildRole, Id, Login, Message, User } from './resources.js';

// Satori's event stream, as it is on the wire.

export const Opcode = { event: 0, ping: 1, pong: 2, identify: 3, ready: 4, meta: 5 } as const;

export const CloseCode = {
  stopping: 1001,
  fault: 1011,
  badFrame: 4000,
  badToken: 4004,
  noIdentify: 4008,
  noPing: 4009,
  notReading: 4010,
} as const;

export const Frame = z.object({ op: z.number(), body: z.unknown().optional() });

/** An event without its number and login, which the stream adds. */
export const EventBody = z.object({
  type: z.string(),
  timestamp: z.number().optional(),
  argv: z.object({ name: z.string(), arguments: z.array(z.unknown()), options: z.unknown() }).optional(),
  button: z.looseObject({ id: Id }).optional(),
  channel: Channel.optional(),
  emoji: Emoji.optional(),
  friend: Friend.optional(),
  guild: Guild.optional(),
  member: GuildMember.optional(),
  message: Message.optional(),
  operator: User.optional(),
  role: GuildRole.optional(),
  user: User.optional(),
  referrer: z.unknown().optional(),
  _type: z.string().optional(),
  _data: z.unknown().optional(),
  _roomspan: Origin.optional(),
});
export type EventBody = z.infer<typeof EventBody>;

export const Meta = z.object({ logins: z.array(Login), proxy_urls: z.array(z.string()) });
export type Meta = z.infer<typeof Meta>;

const webhookUrl = z
  .string()
  .trim()
  .max(2048)
  .refine((url) => /^https?:\/\/[^\s@/]+(\/\S*)?$/i.test(url) && URL.canParse(url), {
    error: 'must be an http:// or https:// address, without a user name',
    abort: true,
  })
  .transform((url) => new URL(url).href);

export const Webhook = z.object({
  url: webhookUrl,
  token: z
    .string()
    .regex(/^[\x20-\x7e]{0,2048}$/, 'must be ASCII text of at most 2048 characters')
    .optional(),
});
