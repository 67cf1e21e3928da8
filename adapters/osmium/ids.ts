import { isUint64 } from '../../src/kit/index.js';

// A channel id here is `COMMUNITY/CHANNEL`, `group/GROUP` or `user/USER`.

interface ChatRef {
  user?: { user_id: string };
  channel?: { community_id: string; channel_id: string };
  group?: { group_id: string };
}

export const channelIn = (community: string, channel: string) => `${community}/${channel}`;
export const directChannel = (user: string) => `user/${user}`;

/** Undefined for the account's notes to itself. */
export function channelOf({ user, channel, group }: ChatRef = {}): string | undefined {
  if (channel) return channelIn(channel.community_id, channel.channel_id);
  return group ? `group/${group.group_id}` : user && directChannel(user.user_id);
}

export function chatOf(channel: string): ChatRef {
  const [, scope = '', id = ''] = /^([^/]*)\/(.*)$/.exec(channel) ?? [];
  if (scope === 'user') return { user: { user_id: id } };
  return scope === 'group' ? { group: { group_id: id } } : { channel: { community_id: scope, channel_id: id } };
}

export const communityOf = (channel: string) => chatOf(channel).channel?.community_id;

export function isChannel(name: string): boolean {
  const { user, channel, group } = chatOf(name);
  return Object.values({ ...user, ...channel, ...group }).every(isUint64);
}
