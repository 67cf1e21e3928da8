import { z } from 'zod';
import { ApiError } from './errors.js';
import {
  Channel,
  Friend,
  Guild,
  GuildMember,
  GuildRole,
  Login,
  listOf,
  Message,
  twoWayListOf,
  User,
} from './resources.js';

// JSON.parse has already rounded a larger number, so it is refused rather than used.
const id = z.union([z.string().min(1).max(512), z.int().transform(String)], {
  error: 'must be an id, written as a string',
});
const next = z.string().optional();
const duration = z.number().nonnegative();
const nothing = z.void();

const inChannel = { channel_id: id };
const onMessage = { ...inChannel, message_id: id };
const onReaction = { ...onMessage, emoji_id: id };
const inGuild = { guild_id: id };
const onMember = { ...inGuild, user_id: id };
const verdict = { message_id: id, approve: z.boolean(), comment: z.string().optional() };

function method<Shape extends z.ZodRawShape, Result extends z.ZodType>(params: Shape, result: Result) {
  return { params: z.object(params), result };
}

const TABLE = {
  'message.create': method({ ...inChannel, content: z.string() }, z.array(Message)),
  'message.get': method(onMessage, Message),
  'message.update': method({ ...onMessage, content: z.string() }, nothing),
  'message.delete': method(onMessage, nothing),
  'message.list': method(
    {
      ...inChannel,
      next,
      direction: z.enum(['before', 'after', 'around']).default('before'),
      limit: z.number().optional(),
      order: z.enum(['asc', 'desc']).default('asc'),
    },
    twoWayListOf(Message),
  ),
  'channel.get': method(inChannel, Channel),
  'channel.list': method({ ...inGuild, next }, listOf(Channel)),
  'channel.create': method({ ...inGuild, data: Channel.partial() }, Channel),
  'channel.update': method({ ...inChannel, data: Channel.partial() }, nothing),
  'channel.delete': method(inChannel, nothing),
  'channel.mute': method({ ...inChannel, duration }, nothing),
  'user.channel.create': method({ user_id: id, guild_id: id.optional() }, Channel),
  'user.get': method({ user_id: id }, User),
  'login.get': method({}, Login),
  'friend.list': method({ next }, listOf(Friend)),
  'friend.delete': method({ user_id: id }, nothing),
  'friend.approve': method(verdict, nothing),
  'guild.get': method(inGuild, Guild),
  'guild.list': method({ next }, listOf(Guild)),
  'guild.approve': method(verdict, nothing),
  'guild.member.get': method(onMember, GuildMember),
  'guild.member.list': method({ ...inGuild, next }, listOf(GuildMember)),
  'guild.member.kick': method({ ...onMember, permanent: z.boolean().optional() }, nothing),
  'guild.member.mute': method({ ...onMember, duration }, nothing),
  'guild.member.approve': method(verdict, nothing),
  'guild.member.role.set': method({ ...onMember, role_id: id }, nothing),
  'guild.member.role.unset': method({ ...onMember, role_id: id }, nothing),
  'guild.member.role.list': method({ ...onMember, next }, listOf(GuildRole)),
  'guild.role.list': method({ ...inGuild, next }, listOf(GuildRole)),
  'guild.role.create': method({ ...inGuild, data: GuildRole.partial() }, GuildRole),
  'guild.role.update': method({ ...inGuild, role_id: id, data: GuildRole.partial() }, nothing),
  'guild.role.delete': method({ ...inGuild, role_id: id }, nothing),
  'reaction.create': method(onReaction, nothing),
  'reaction.delete': method({ ...onReaction, user_id: id.optional() }, nothing),
  'reaction.clear': method({ ...onMessage, emoji_id: id.optional() }, nothing),
  'reaction.list': method({ ...onReaction, next }, listOf(User)),
  // Its parameters are the parts of a multipart body.
  'upload.create': method({}, z.record(z.string(), z.string())),
};

export type MethodName = keyof typeof TABLE;
export type Params<M extends MethodName> = z.output<(typeof TABLE)[M]['params']>;
export type Result<M extends MethodName> = z.output<(typeof TABLE)[M]['result']>;

const METHODS: { [M in MethodName]: { params: z.ZodType<Params<M>> } } = TABLE;

export function isMethodName(name: string): name is MethodName {
  return Object.hasOwn(METHODS, name);
}

export function readParams<M extends MethodName>(name: M, body: unknown): Params<M> {
  return readBody(METHODS[name].params, body);
}

/** Validates a JSON request. Clients send null for what they leave out, and no body for no parameters. */
export function readBody<T>(schema: z.ZodType<T>, body: unknown = {}): T {
  if (typeof body !== 'object' || body === null || Array.isArray(body)) {
    throw new ApiError('bad_request', 'the body must be a JSON object');
  }
  const given = Object.fromEntries(Object.entries(body).filter(([, value]) => value !== null));
  const parsed = schema.safeParse(given, { reportInput: true });
  if (parsed.success) return parsed.data;
  const causes = parsed.error.issues.map(
    (issue) => `${issue.path.join('.')}: ${issue.input === undefined ? 'is required' : issue.message}`,
  );
  throw new ApiError('bad_request', causes.join('; '));
}
