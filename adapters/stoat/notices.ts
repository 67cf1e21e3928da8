import { z } from 'zod';
import { type Notice, notice } from '../../src/kit/index.js';
import { type Directory, Snapshot } from './directory.js';
import { StoatId } from './ids.js';
import { MemberId, StoatChannel, StoatEmoji, StoatMember, StoatServer, StoatUser } from './objects.js';

const WithId = z.object({ id: StoatId });
const Patch = z.object({ data: z.record(z.string(), z.unknown()), clear: z.array(z.string()).default([]) });
const OnRole = WithId.extend({ role_id: z.string() });
const OnMember = WithId.extend({ user: StoatId, member: StoatMember.optional().catch(undefined) });

/** An object after an update event, which names the fields to clear in another case than they have. */
function patched<T>(schema: z.ZodType<T>, before: object, event: unknown): T {
  const { data, clear } = Patch.parse(event);
  const cleared = clear.map((name) => [name.replace(/\B[A-Z]/g, '_$&').toLowerCase(), undefined]);
  return schema.parse({ ...before, ...Object.fromEntries(cleared), ...data });
}

/** An event that Satori has no name for. */
export function nativeNotice(type: string, event: unknown): Notice {
  return notice('internal', { _type: `stoat/${type.replace(/\B[A-Z]/g, '-$&').toLowerCase()}`, _data: event });
}

/** Stoat's events about servers, channels, members, roles and emoji. They also keep the directory current. */
export class Notices {
  constructor(
    private readonly directory: Directory,
    private readonly selfId: () => string,
  ) {}

  /** Throws if the event is not as Stoat describes it. Gives a function, so that a new member's name can be looked up. */
  of(type: string, event: unknown): (() => Promise<Notice>) | undefined {
    if (type.startsWith('ServerMember')) return this.ofMember(type, event);
    const found = this.ofPlace(type, event) ?? this.ofRole(type, event) ?? this.ofEmoji(type, event);
    if (type !== 'UserUpdate') return async () => found ?? nativeNotice(type, event);
    // Each change of anyone's presence is one, so they are not passed on.
    const known = this.directory.users.get(WithId.parse(event).id);
    if (known) this.directory.learn({ users: [patched(StoatUser, known, event)] });
    return undefined;
  }

  private ofPlace(type: string, event: unknown): Notice | undefined {
    const { directory } = this;
    const { servers, channels } = directory;
    const ofChannel = (name: string, channel: StoatChannel) =>
      channel.server
        ? notice(name, { guild: directory.guild(channel.server), channel: directory.channel(channel) })
        : undefined;
    if (type === 'ChannelCreate') {
      const channel = StoatChannel.parse(event);
      directory.learn({ channels: [channel] });
      return ofChannel('channel-added', channel);
    }
    if (type === 'ServerCreate') {
      const { server, ...contents } = Snapshot.extend({ server: StoatServer }).parse(event);
      directory.learn({ ...contents, servers: [server] });
      return notice('guild-added', { guild: directory.guild(server._id) });
    }
    if (!/^(Channel|Server)(Update|Delete)$/.test(type)) return undefined;
    const { id } = WithId.parse(event);
    const [channel, server] = [channels.get(id), servers.get(id)];
    if (type === 'ServerDelete') return this.leave(id);
    if (type === 'ChannelDelete')
      return channel && channels.delete(id) ? ofChannel('channel-removed', channel) : undefined;
    if (type === 'ChannelUpdate' && channel) {
      const now = patched(StoatChannel, channel, event);
      channels.set(id, now);
      return ofChannel('channel-updated', now);
    }
    if (server) servers.set(id, patched(StoatServer, server, event));
    return server && notice('guild-updated', { guild: directory.guild(id) });
  }

  private leave(id: string): Notice {
    const { servers, channels } = this.directory;
    const guild = this.directory.guild(id);
    servers.delete(id);
    for (const channel of channels.values()) if (channel.server === id) channels.delete(channel._id);
    return notice('guild-removed', { guild });
  }

  /** A new role is announced as the update of one that is not known yet. */
  private ofRole(type: string, event: unknown): Notice | undefined {
    if (type !== 'ServerRoleUpdate' && type !== 'ServerRoleDelete') return undefined;
    const { id, role_id } = OnRole.parse(event);
    const server = this.directory.servers.get(id);
    const { [role_id]: before, ...others } = server?.roles ?? {};
    const now =
      type === 'ServerRoleUpdate'
        ? patched(z.object({ name: z.string().default('') }), before ?? {}, event)
        : undefined;
    if (server) server.roles = now ? { ...others, [role_id]: now } : others;
    const name = now ? (before ? 'guild-role-updated' : 'guild-role-created') : 'guild-role-deleted';
    return notice(name, { guild: this.directory.guild(id), role: { id: role_id, name: (now ?? before)?.name } });
  }

  private ofEmoji(type: string, event: unknown): Notice | undefined {
    if (!type.startsWith('Emoji')) return undefined;
    const { emojis } = this.directory;
    const known = type === 'EmojiCreate' ? StoatEmoji.parse(event) : emojis.get(WithId.parse(event).id);
    if (!known?.parent.id) return undefined;
    const emoji = type === 'EmojiUpdate' ? patched(StoatEmoji, known, event) : known;
    if (type === 'EmojiDelete') emojis.delete(emoji._id);
    else emojis.set(emoji._id, emoji);
    const change = { EmojiCreate: 'added', EmojiDelete: 'deleted' }[type] ?? 'updated';
    return notice(`guild-emoji-${change}`, {
      guild: this.directory.guild(known.parent.id),
      emoji: { id: emoji._id, name: emoji.name },
    });
  }

  private ofMember(type: string, event: unknown): () => Promise<Notice> {
    const { directory } = this;
    const moved = type === 'ServerMemberUpdate' ? undefined : OnMember.parse(event);
    const _id = moved ? { server: moved.id, user: moved.user } : z.object({ id: MemberId }).parse(event).id;
    const key = `${_id.server} ${_id.user}`;
    const before = moved?.member ?? directory.members.get(key) ?? { _id };
    const native = moved
      ? before
      : { ...before, ...patched(StoatMember, { ...before, joined_at: undefined }, event), joined_at: before.joined_at };
    if (type === 'ServerMemberLeave') directory.members.delete(key);
    else directory.members.set(key, native);
    const own = type === 'ServerMemberLeave' && _id.user === this.selfId() ? this.leave(_id.server) : undefined;
    const change = { ServerMemberJoin: 'added', ServerMemberLeave: 'removed' }[type] ?? 'updated';
    return async () => {
      if (own) return own;
      await directory.meet([_id.user]);
      const { user, ...member } = directory.member(native);
      return notice(`guild-member-${change}`, { guild: directory.guild(_id.server), member, user });
    };
  }
}
