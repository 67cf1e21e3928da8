import { z } from 'zod';
import { emojiChanges, type Notice, notice } from '../../src/kit/index.js';
import { DiscordId } from './objects.js';
import type { Places } from './places.js';
import {
  DiscordChannel,
  DiscordEmoji,
  DiscordGuild,
  DiscordRole,
  FullMember,
  toChannel,
  toEmoji,
  toFullMember,
  toGuild,
} from './resources.js';

const inGuild = { guild_id: DiscordId };
const Presence = DiscordGuild.extend({ unavailable: z.boolean().optional() });
const RoleChange = z.object({ ...inGuild, role: DiscordRole });
const RoleRemoval = z.object({ ...inGuild, role_id: DiscordId });
const Emojis = z.object({ ...inGuild, emojis: z.array(DiscordEmoji) });

const TYPES: Record<string, string> = {
  GUILD_CREATE: 'guild-added',
  GUILD_UPDATE: 'guild-updated',
  GUILD_DELETE: 'guild-removed',
  CHANNEL_CREATE: 'channel-added',
  CHANNEL_UPDATE: 'channel-updated',
  CHANNEL_DELETE: 'channel-removed',
  THREAD_CREATE: 'channel-added',
  THREAD_UPDATE: 'channel-updated',
  THREAD_DELETE: 'channel-removed',
  GUILD_MEMBER_ADD: 'guild-member-added',
  GUILD_MEMBER_UPDATE: 'guild-member-updated',
  GUILD_MEMBER_REMOVE: 'guild-member-removed',
  GUILD_ROLE_CREATE: 'guild-role-created',
  GUILD_ROLE_UPDATE: 'guild-role-updated',
  GUILD_ROLE_DELETE: 'guild-role-deleted',
};

/** An event that Satori has no name for, under the name that Koishi gives it. */
export function nativeNotice(dispatch: string, data: unknown): Notice {
  return notice('internal', { _type: `discord/${dispatch.toLowerCase().replaceAll('_', '-')}`, _data: data });
}

/** Discord's events about guilds, channels, members, roles and emoji. They are read before the cache has changed. */
export class Notices {
  /** Discord announces each of them anew after a login and after an outage. */
  private joined = new Set<string>();

  constructor(private readonly places: Places) {}

  reset(guildIds: string[]): void {
    this.joined = new Set(guildIds);
  }

  /** Throws if the payload is not as Discord describes it. */
  of(dispatch: string, data: unknown): Notice[] {
    const { places } = this;
    const type = TYPES[dispatch];
    if (dispatch === 'GUILD_EMOJIS_UPDATE') {
      const { guild_id, emojis } = Emojis.parse(data);
      return emojiChanges(places.emojisOf(guild_id), emojis.map(toEmoji), places.guild(guild_id));
    }
    if (!type) return [nativeNotice(dispatch, data)];
    if (type.startsWith('channel-')) {
      const channel = DiscordChannel.parse(data);
      return channel.guild_id
        ? [notice(type, { guild: places.guild(channel.guild_id), channel: toChannel(channel) })]
        : [];
    }
    if (type.startsWith('guild-member-')) {
      const native = FullMember.extend(inGuild).parse(data);
      const { user, ...member } = toFullMember(native, native.guild_id, places);
      return [notice(type, { guild: places.guild(native.guild_id), member, user })];
    }
    if (type === 'guild-role-deleted') {
      const { guild_id, role_id: id } = RoleRemoval.parse(data);
      return [notice(type, { guild: places.guild(guild_id), role: { id, name: places.roleName(id) } })];
    }
    if (type.startsWith('guild-role-')) {
      const { guild_id, role } = RoleChange.parse(data);
      return [notice(type, { guild: places.guild(guild_id), role })];
    }
    return this.ofGuild(type, Presence.parse(data));
  }

  private ofGuild(type: string, guild: z.infer<typeof Presence>): Notice[] {
    if (guild.unavailable || (type === 'guild-added' && this.joined.has(guild.id))) return [];
    if (type !== 'guild-removed') {
      this.joined.add(guild.id);
      return [notice(type, { guild: toGuild(guild, this.places.cdn) })];
    }
    this.joined.delete(guild.id);
    return [notice(type, { guild: this.places.guild(guild.id) })];
  }
}
