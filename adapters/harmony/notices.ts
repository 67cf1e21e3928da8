import { type Context, type Notice, notice, unlessRefused } from '../../src/kit/index.js';
import { type Directory, toChannel } from './directory.js';
import { channelOf, roomOf } from './ids.js';
import type { ChatEvent } from './schema.js';

/** Harmony's events about guilds, channels, members and roles. They also keep the directory current. */
export class Notices {
  constructor(
    private readonly directory: Directory,
    private readonly context: Context,
  ) {}

  async of(event: ChatEvent): Promise<Notice | undefined> {
    const told =
      (await this.ofGuild(event)) ??
      (await this.ofChannel(event)) ??
      (await this.ofMember(event)) ??
      (await this.ofRole(event));
    if (event.guild_added_to_list || event.permission_updated) this.context.retryRooms();
    return told;
  }

  private async inGuild(type: string, id: string, resources: Parameters<typeof notice>[1] = {}): Promise<Notice> {
    return notice(type, { guild: (await unlessRefused(this.directory.guild(id))) ?? { id }, ...resources });
  }

  private async ofGuild({ guild_added_to_list: added, guild_removed_from_list: removed, edited_guild }: ChatEvent) {
    const { guilds, channels } = this.directory;
    if (added && !added.homeserver) return this.inGuild('guild-added', added.guild_id);
    if (edited_guild) {
      guilds.delete(edited_guild.guild_id);
      return this.inGuild('guild-updated', edited_guild.guild_id);
    }
    if (!removed || removed.homeserver) return undefined;
    const { guild_id: id } = removed;
    const guild = guilds.get(id) ?? { id };
    guilds.delete(id);
    for (const channel of channels.keys()) if (roomOf(channel).guild_id === id) this.lose(channel);
    return notice('guild-removed', { guild });
  }

  private async ofChannel({ created_channel: created, edited_channel: edited, deleted_channel: deleted }: ChatEvent) {
    const room = created ?? edited ?? deleted;
    if (!room) return undefined;
    const { channels } = this.directory;
    const known = channels.get(channelOf(room));
    const before = known ?? toChannel(room, created?.name, created?.kind);
    const channel = { ...before, name: edited?.name ?? before.name };
    if (deleted) this.lose(channel.id);
    else if (known ?? created) channels.set(channel.id, channel);
    return this.inGuild(`channel-${created ? 'added' : edited ? 'updated' : 'removed'}`, room.guild_id, { channel });
  }

  private async ofMember({ joined_member: joined, left_member: left, user_roles_updated: changed }: ChatEvent) {
    const about = joined ?? left ?? changed;
    if (!about) return undefined;
    const user = await this.directory.people.get(about.user_id);
    const member = { roles: changed?.new_role_ids.map((id) => ({ id })) };
    return this.inGuild(`guild-member-${joined ? 'added' : left ? 'removed' : 'updated'}`, about.guild_id, {
      user,
      member,
    });
  }

  private async ofRole({ role_created: created, role_updated: updated, role_deleted: deleted }: ChatEvent) {
    const about = created ?? updated ?? deleted;
    if (!about) return undefined;
    const role = { id: about.role_id, name: (created ?? updated)?.name };
    return this.inGuild(`guild-role-${created ? 'created' : updated ? 'updated' : 'deleted'}`, about.guild_id, {
      role,
    });
  }

  private lose(channel: string): void {
    this.directory.channels.delete(channel);
    this.context.roomLost(channel);
  }
}
