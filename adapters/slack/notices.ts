import { z } from 'zod';
import { ChannelType, maybe, maybeText, type Notice, notice, someOf } from '../../src/kit/index.js';
import { type Channels, SlackChannel } from './channels.js';
import { SlackUser, toUser } from './inbound.js';
import type { Reader } from './reader.js';
import { Group, toMember, toRole, type Workspace } from './workspace.js';

const EmojiChange = z.object({ subtype: maybeText, name: maybeText, names: someOf(z.string()) });
const Press = z.object({
  user: z.object({ id: z.string() }),
  channel: z.object({ id: z.string() }),
  message: maybe(z.object({ ts: z.string() })),
  actions: z.tuple([z.object({ value: z.string() })]),
});
const Command = z.object({
  command: z.string(),
  text: z.string(),
  user_id: z.string(),
  channel_id: z.string(),
  trigger_id: z.string(),
});

/** The events that are not bridged, as Satori's. What they make stale is forgotten. */
export class Notices {
  constructor(
    private readonly workspace: Workspace,
    private readonly channels: Channels,
    private readonly reader: Reader,
  ) {}

  of(type: string, event: Record<string, unknown>): Notice[] {
    const guild = this.workspace.guild();
    switch (type) {
      case 'team_join':
      case 'user_change': {
        const native = SlackUser.parse(event.user);
        const user = this.workspace.people.remember(toUser(native));
        const change = type === 'team_join' ? 'added' : native.deleted ? 'removed' : 'updated';
        return [notice(`guild-member-${change}`, { guild, user, member: toMember(user) })];
      }
      case 'channel_created':
      case 'channel_rename':
      case 'group_rename': {
        const channel = this.channels.remember(SlackChannel.parse(event.channel));
        return [notice(type === 'channel_created' ? 'channel-added' : 'channel-updated', { guild, channel })];
      }
      case 'channel_deleted':
      case 'group_deleted':
        return [
          notice('channel-removed', {
            guild,
            channel: { id: z.string().parse(event.channel), type: ChannelType.text },
          }),
        ];
      case 'subteam_created':
      case 'subteam_updated':
        this.reader.groups.expire();
        return [notice(type.replace('subteam_', 'guild-role-'), { guild, role: toRole(Group.parse(event.subteam)) })];
      case 'emoji_changed': {
        this.reader.emoji.expire();
        const { subtype, name, names } = EmojiChange.parse(event);
        const told = (change: string) => (name: string) =>
          notice(`guild-emoji-${change}`, { guild, emoji: { id: `:${name}:`, name } });
        return subtype === 'add' && name ? [told('added')(name)] : names.map(told('deleted'));
      }
      default:
        return [notice('internal', { _type: `slack/${type.replaceAll('_', '-')}`, _data: event })];
    }
  }

  /** A press on a button or a slash command. Its payload holds secrets, and is not passed on. */
  async ofInteraction(payload: unknown): Promise<Notice | undefined> {
    const [press, command] = [Press.safeParse(payload).data, Command.safeParse(payload).data];
    const by = async (userId: string, channelId: string, messageId = '') => {
      const [user, channel] = await Promise.all([this.workspace.people.get(userId), this.channels.find(channelId)]);
      const guild = channel.type === ChannelType.direct ? undefined : this.workspace.guild();
      return { user, channel, guild, message: { id: messageId, content: '' } };
    };
    if (press) {
      const button = { id: press.actions[0].value };
      return notice('interaction/button', {
        ...(await by(press.user.id, press.channel.id, press.message?.ts)),
        button,
      });
    }
    if (!command) return undefined;
    const argv = { name: command.command.slice(1), arguments: command.text.split(/\s+/).filter(Boolean), options: {} };
    return notice('interaction/command', {
      ...(await by(command.user_id, command.channel_id, command.trigger_id)),
      argv,
    });
  }
}
