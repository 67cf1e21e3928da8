import { type Context, type Notice, notice } from '../../src/kit/index.js';
import { type Directory, toMember } from './directory.js';
import type { Update } from './frames.js';
import { channelIn, communityOf } from './ids.js';
import { RELATIONSHIP } from './objects.js';

/**
 * Osmium's updates about communities, channels, members and friends. They also keep the directory current. What is new
 * comes as the update of something that is not known yet.
 */
export class Notices {
  constructor(
    private readonly directory: Directory,
    private readonly context: Context,
  ) {}

  async of(update: Update): Promise<Notice | undefined> {
    if (update.user?.user) this.directory.learnUser(update.user.user);
    return this.ofGuild(update) ?? this.ofChannel(update) ?? (await this.ofMember(update)) ?? this.ofFriend(update);
  }

  private guild(id: string) {
    return this.directory.guilds.get(id) ?? { id };
  }

  private ofGuild({ community: { community } = {}, community_deleted: deleted }: Update): Notice | undefined {
    const { directory } = this;
    if (community) {
      const type = directory.guilds.has(community.id) ? 'guild-updated' : 'guild-added';
      this.context.retryRooms();
      return notice(type, { guild: directory.learnGuild(community) });
    }
    if (!deleted) return undefined;
    const guild = this.guild(deleted.community_id);
    directory.guilds.delete(guild.id);
    for (const id of directory.channels.keys()) if (communityOf(id) === guild.id) this.lose(id);
    return notice('guild-removed', { guild });
  }

  private ofChannel({
    channel: { channel } = {},
    channel_deleted: { channel: gone } = {},
  }: Update): Notice | undefined {
    const { directory } = this;
    if (channel) {
      const isKnown = directory.channels.has(channelIn(channel.community_id, channel.id));
      const resources = { guild: this.guild(channel.community_id), channel: directory.learnChannel(channel) };
      this.context.retryRooms();
      return notice(isKnown ? 'channel-updated' : 'channel-added', resources);
    }
    if (!gone) return undefined;
    const id = channelIn(gone.community_id, gone.channel_id);
    const known = directory.channels.get(id) ?? { id, type: 0 };
    this.lose(id);
    return notice('channel-removed', { guild: this.guild(gone.community_id), channel: known });
  }

  private async ofMember(update: Update): Promise<Notice | undefined> {
    const { community_member_created: joined, community_member: changed, community_member_deleted: left } = update;
    const about = joined ?? changed ?? left;
    if (!about) return undefined;
    const member = (joined ?? changed)?.member;
    this.directory.learn({ users: joined?.user && [joined.user], members: member && [member] });
    return notice(`guild-member-${joined ? 'added' : changed ? 'updated' : 'removed'}`, {
      guild: this.guild(about.community_id),
      user: await this.directory.people.get(about.member_id),
      member: member ? toMember(member) : {},
    });
  }

  private async ofFriend({ user_relationship: { relationship } = {} }: Update): Promise<Notice | undefined> {
    if (relationship?.status !== RELATIONSHIP.askedByThem) return undefined;
    const user = await this.directory.people.get(relationship.user_id);
    return notice('friend-request', { user, message: { id: user.id } });
  }

  private lose(channel: string): void {
    this.directory.channels.delete(channel);
    this.context.roomLost(channel);
  }
}
