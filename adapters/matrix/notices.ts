import { z } from 'zod';
import { ChannelType, type Emoji, emojiChanges, type Notice, notice, serializeContent } from '../../src/kit/index.js';
import type { Contacts } from './contacts.js';
import { looseText, type MediaAddress } from './content.js';
import { type Directory, isLink } from './directory.js';
import { type MatrixEvent, Member, toMember } from './inbound.js';
import type { Members } from './members.js';
import { Levels, rolesIn } from './power.js';

/** The second is the name from before image packs were specified. */
const IMAGE_PACKS = ['m.room.image_pack', 'im.ponies.room_emotes'];
const Pack = z.object({ images: z.record(z.string(), z.object({ url: z.string() })) });
const Preview = z.array(z.object({ type: z.string(), content: z.object({ name: looseText }) })).catch([]);

function emojiIn(content: unknown): Emoji[] {
  return Object.entries(Pack.safeParse(content).data?.images ?? {}).map(([name, { url }]) => ({ id: url, name }));
}

const membershipBefore = (event: MatrixEvent) => Member.safeParse(event.unsigned?.prev_content).data?.membership;

export function nativeNotice(event: MatrixEvent): Notice {
  return notice('internal', { _type: `matrix/${event.type}`, _data: event });
}

/** Turns state events into Satori's events about guilds, channels, members and emoji. */
export class Notices {
  constructor(
    private readonly directory: Directory,
    private readonly members: Members,
    private readonly contacts: Contacts,
    private readonly mediaAddress: MediaAddress,
  ) {}

  async ofOwnMembership(room: string, event: MatrixEvent): Promise<Notice[]> {
    const { directory } = this;
    const { membership } = Member.parse(event.content);
    if (membership === 'invite') {
      const isDirect = event.content.is_direct === true;
      await this.contacts.invited(room, { sender: event.sender, isDirect });
      const request = { user: await this.members.user(room, event.sender), message: { id: room, content: '' } };
      const name = Preview.parse(event.unsigned?.invite_room_state).find(({ type }) => type === 'm.room.name')?.content
        .name;
      return [
        isDirect
          ? notice('friend-request', request)
          : notice('guild-request', { ...request, guild: { id: room, name } }),
      ];
    }
    const [isIn, wasIn] = [membership === 'join', membershipBefore(event) === 'join'];
    // What the bot left by itself is known only if it was a guild.
    const wasForgotten = !isIn && event.sender === event.state_key && !directory.knows(room);
    const guild = directory.isGuild(room) && isIn !== wasIn && !wasForgotten ? directory.guild(room) : undefined;
    if (!isIn) await directory.forget(room);
    return guild ? [notice(isIn ? 'guild-added' : 'guild-removed', { guild })] : [];
  }

  /** Empty if Satori has no name for it. */
  async ofState(room: string, event: MatrixEvent): Promise<Notice[]> {
    const { directory } = this;
    const { type, state_key: key = '', content, unsigned } = event;
    const { channel, guild } = directory.place(room);
    if (!guild) return [];
    if (type === 'm.room.member') return this.ofMember(room, event);
    if (IMAGE_PACKS.includes(type)) return emojiChanges(emojiIn(unsigned?.prev_content), emojiIn(content), guild);
    if (type === 'm.space.child' && isLink(content) !== isLink(unsigned?.prev_content)) {
      return [
        notice(isLink(content) ? 'channel-added' : 'channel-removed', { guild, channel: directory.channel(key) }),
      ];
    }
    const isRenamed = type === 'm.room.name' && channel.type !== ChannelType.category;
    const notices = isRenamed ? [notice('channel-updated', { guild, channel })] : [];
    if (guild.id !== room) return notices;
    if (type === 'm.room.name' || type === 'm.room.avatar') return [notice('guild-updated', { guild }), ...notices];
    return type === 'm.room.power_levels' ? this.ofLevels(room, event) : [];
  }

  private async ofMember(room: string, event: MatrixEvent): Promise<Notice[]> {
    const { state_key: userId = '', sender } = event;
    const [now, wasIn] = [Member.parse(event.content), membershipBefore(event) === 'join'];
    const profile = now.membership === 'join' || !wasIn ? now : Member.parse(event.unsigned?.prev_content);
    const { user, ...member } = toMember(userId, profile, this.mediaAddress);
    const { channel, guild } = this.directory.place(room);
    const about = {
      guild,
      user,
      member,
      operator: sender === userId ? undefined : await this.members.user(room, sender),
    };
    if (now.membership === 'knock') {
      const message = {
        id: `${room} ${userId}`,
        content: serializeContent([looseText.parse(event.content.reason) ?? '']),
      };
      return [notice('guild-member-request', { ...about, channel, message })];
    }
    if (guild?.id !== room) return [];
    if (now.membership === 'join') return [notice(wasIn ? 'guild-member-updated' : 'guild-member-added', about)];
    return wasIn ? [notice('guild-member-removed', about)] : [];
  }

  private async ofLevels(room: string, event: MatrixEvent): Promise<Notice[]> {
    const [before, after] = [event.unsigned?.prev_content, event.content].map(
      (content) => Levels.safeParse(content).data,
    );
    if (!before || !after) return [];
    const notices: Notice[] = [];
    for (const userId of Object.keys({ ...before.users, ...after.users })) {
      const roles = rolesIn(after, userId);
      if (roles[0]?.id === rolesIn(before, userId)[0]?.id) continue;
      const [user, operator] = [await this.members.user(room, userId), await this.members.user(room, event.sender)];
      notices.push(
        notice('guild-member-updated', { guild: this.directory.guild(room), user, member: { roles }, operator }),
      );
    }
    return notices;
  }
}
