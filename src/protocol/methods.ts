import { z } from 'zod';
import { Origin } from './origin.js';
import {
  Bridge,
  Channel,
  ChannelType,
  Copy,
  Friend,
  Guild,
  GuildMember,
  GuildRole,
  Id,
  Login,
  listOf,
  Message,
  twoWayListOf,
  User,
} from './resources.js';

/** A mute of this length, a hundred years, is one without end. */
export const FOR_EVER_MS = 100 * 365 * 24 * 3_600_000;

const id = Id.pipe(z.string().min(1, 'must not be empty').max(512, 'is longer than any id'));
const next = Id.optional().describe('The token that the page before gave.');
/** The JSON reader gives a very large integer as its digits. */
const amount = z.union(
  [
    z.number(),
    z
      .string()
      .regex(/^\d{16,}$/, 'must be a number')
      .transform(Number),
  ],
  { error: 'must be a number' },
);
const duration = amount
  .pipe(z.number().nonnegative())
  .describe('In milliseconds. 0 lifts it.')
  .transform((ms) => Math.min(Math.ceil(ms), FOR_EVER_MS));
const nothing = z.void();

const inChannel = { channel_id: id };
const onMessage = { ...inChannel, message_id: id };
const onReaction = { ...onMessage, emoji_id: id };
const inGuild = { guild_id: id };
const onMember = { ...inGuild, user_id: id };
const verdict = { message_id: id, approve: z.boolean(), comment: z.string().optional() };
const federated = { _roomspan: Origin.optional() };
const channelData = z.object({
  type: z.enum(ChannelType).optional(),
  name: z.string().optional(),
  parent_id: id.optional(),
});
const roleData = z.object({ name: z.string().optional() });

const method =
  (writes: boolean) =>
  <Shape extends z.ZodRawShape, Result extends z.ZodType>(summary: string, params: Shape, result: Result) => ({
    writes,
    summary,
    params: z.object(params),
    result,
  });
const [read, write] = [method(false), method(true)];

const STANDARD = {
  'message.create': write(
    'Posts in a room, and relays it on.',
    { ...inChannel, content: z.string(), referrer: z.unknown().optional(), ...federated },
    z.array(Message),
  ),
  'message.get': read('Reads one message.', onMessage, Message),
  'message.update': write(
    'Edits a message that was posted through the API, and its copies.',
    { ...onMessage, content: z.string(), ...federated },
    nothing,
  ),
  'message.delete': write('Deletes an original with its copies, or one copy.', { ...onMessage, ...federated }, nothing),
  'message.list': read(
    "Reads a room's history.",
    {
      ...inChannel,
      next,
      direction: z.enum(['before', 'after', 'around']).default('before'),
      limit: amount.optional(),
      order: z.enum(['asc', 'desc']).default('asc'),
    },
    twoWayListOf(Message),
  ),
  'channel.get': read('Describes a channel.', inChannel, Channel),
  'channel.list': read("Lists a guild's channels.", { ...inGuild, next }, listOf(Channel)),
  'channel.create': write('Makes a channel.', { ...inGuild, data: channelData }, Channel),
  'channel.update': write('Renames or moves a channel.', { ...inChannel, data: channelData }, nothing),
  'channel.delete': write('Deletes a channel.', inChannel, nothing),
  'channel.mute': write('Keeps ordinary members from writing in a channel.', { ...inChannel, duration }, nothing),
  'user.channel.create': write('Opens a direct channel.', { user_id: id, guild_id: id.optional() }, Channel),
  'user.get': read('Describes a user.', { user_id: id }, User),
  'login.get': read('Describes the login, with its status and features.', {}, Login),
  'friend.list': read("Lists the login's friends.", { next }, listOf(Friend)),
  'friend.delete': write('Ends a friendship.', { user_id: id }, nothing),
  'friend.approve': write('Answers a friend-request.', verdict, nothing),
  'guild.get': read('Describes a guild.', inGuild, Guild),
  'guild.list': read("Lists the login's guilds.", { next }, listOf(Guild)),
  'guild.approve': write('Answers a guild-request.', verdict, nothing),
  'guild.member.get': read('Describes a member.', onMember, GuildMember),
  'guild.member.list': read("Lists a guild's members.", { ...inGuild, next }, listOf(GuildMember)),
  'guild.member.kick': write(
    'Removes a member, and with `permanent` bans them.',
    { ...onMember, permanent: z.boolean().optional() },
    nothing,
  ),
  'guild.member.mute': write('Keeps a member from writing.', { ...onMember, duration }, nothing),
  'guild.member.approve': write('Answers a guild-member-request.', verdict, nothing),
  'guild.member.role.set': write('Gives a member a role.', { ...onMember, role_id: id }, nothing),
  'guild.member.role.unset': write('Takes a role from a member.', { ...onMember, role_id: id }, nothing),
  'guild.member.role.list': read("Lists a member's roles.", { ...onMember, next }, listOf(GuildRole)),
  'guild.role.list': read("Lists a guild's roles.", { ...inGuild, next }, listOf(GuildRole)),
  'guild.role.create': write('Makes a role.', { ...inGuild, data: roleData }, GuildRole),
  'guild.role.update': write('Renames a role.', { ...inGuild, role_id: id, data: roleData }, nothing),
  'guild.role.delete': write('Deletes a role.', { ...inGuild, role_id: id }, nothing),
  'reaction.create': write('Reacts to a message, and relays it on.', { ...onReaction, ...federated }, nothing),
  'reaction.delete': write(
    "Removes the login's reaction, or that of `user_id`.",
    { ...onReaction, user_id: id.optional(), ...federated },
    nothing,
  ),
  'reaction.clear': write("Removes everyone's reactions.", { ...onMessage, emoji_id: id.optional() }, nothing),
  'reaction.list': read('Lists who reacted with an emoji.', { ...onReaction, next }, listOf(User)),
  'upload.create': write(
    'Stores the files of a multipart body, and gives an address for each.',
    {},
    z.record(z.string(), z.string()),
  ),
};

const ROOMSPANS_OWN = {
  'typing.create': write(
    'Shows for a few seconds that the login is typing, in the room and those bridged to it.',
    inChannel,
    nothing,
  ),
  'pin.create': write('Pins a message and its copies.', { ...onMessage, ...federated }, nothing),
  'pin.delete': write('Unpins a message and its copies.', { ...onMessage, ...federated }, nothing),
  'pin.list': read("Lists a room's pinned messages, the latest first.", { ...inChannel, next }, listOf(Message)),
  'bridge.list': read('Lists the bridges and their rooms. Needs no login headers.', {}, listOf(Bridge)),
  'message.copies': read('Tells where a message lives on every side.', onMessage, listOf(Copy)),
};

const TABLE = { ...STANDARD, ...ROOMSPANS_OWN };

export type MethodName = keyof typeof TABLE;
export type Params<M extends MethodName> = z.output<(typeof TABLE)[M]['params']>;
export type Result<M extends MethodName> = z.output<(typeof TABLE)[M]['result']>;

interface Method<M extends MethodName> {
  /** Whether a read-only token is refused. */
  writes: boolean;
  summary: string;
  params: z.ZodType<Params<M>>;
  result: z.ZodType<Result<M>>;
}

export const METHODS: { [M in MethodName]: Method<M> } = TABLE;

export function isMethodName(name: string): name is MethodName {
  return Object.hasOwn(METHODS, name);
}

export const METHOD_NAMES = Object.keys(METHODS).filter(isMethodName);

export function isStandard(name: string): boolean {
  return Object.hasOwn(STANDARD, name);
}
