import { defineAdapter, FORMATS, LARGEST_FILE, listMessages } from '../../src/kit/index.js';
import { GUIDES } from './guide.js';
import { isChannelId } from './ids.js';
import { lengthOf } from './outbound.js';
import { DEFAULT_API, Settings } from './settings.js';

export const slack = defineAdapter({
  name: 'slack',
  platform: 'slack',
  verified: 'stand-in',
  capabilities: {
    length: { max: 4000, unit: 'UTF-16 units', measure: lengthOf },
    formats: FORMATS.filter((format) => !['spoiler', 'raised text', 'heading'].includes(format)),
    files: { perMessage: 10, maxBytes: LARGEST_FILE, hidesSpoilers: false },
    replies: 'linked',
    threads: 'replies',
    names: { longest: 80 },
    customEmoji: 'matched',
    buttons: true,
    strictEmoji: true,
    roomMembership: true,
    history: 'whole',
    globalRooms: true,
    // One a second, with short bursts.
    rate: { room: { count: 3, perMs: 3000 } },
  },
  guides: GUIDES,
  settings: Settings,
  profile: (settings) => ({
    checkRoom: (name) =>
      isChannelId(name) || /^#[^\s#]{1,80}$/.test(name)
        ? undefined
        : 'a Slack channel is named by its id, such as C0123ABCDEF, or as #name',
    // Slack's own avatars and emoji are public.
    trustedMedia: settings.api_url === DEFAULT_API ? [] : [new URL(settings.api_url).origin],
    inspect: async () => (await import('./inspection.js')).inspect(settings),
  }),
  open: async (settings, context) => new (await import('./client.js')).SlackClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.messagesIn(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.messagesIn(params.channel_id)),
    'channel.get': (client, { channel_id }) => client.channels.get(channel_id),
    'channel.list': async (client, { guild_id, next }) => {
      client.workspace.guild(guild_id);
      return client.channels.list(next);
    },
    'channel.create': async (client, { guild_id, data }) => {
      client.workspace.guild(guild_id);
      return client.channels.create(data);
    },
    'channel.update': (client, params) => client.channels.rename(params),
    'user.channel.create': (client, { user_id }) => client.channels.openDirect(user_id),
    'user.get': (client, { user_id }) => client.workspace.people.fetch(user_id),
    'guild.get': async (client, { guild_id }) => client.workspace.guild(guild_id),
    'guild.list': async (client) => ({ data: [client.workspace.guild()] }),
    'guild.member.get': (client, params) => client.workspace.member(params),
    'guild.member.list': (client, params) => client.workspace.members(params),
    'guild.member.role.set': (client, params) => client.workspace.setRole(params, true),
    'guild.member.role.unset': (client, params) => client.workspace.setRole(params, false),
    'guild.member.role.list': (client, { guild_id, user_id }) => client.workspace.roles(guild_id, user_id),
    'guild.role.list': (client, { guild_id }) => client.workspace.roles(guild_id),
    'guild.role.create': (client, params) => client.workspace.createRole(params),
    'guild.role.update': (client, params) => client.workspace.renameRole(params),
    'reaction.create': (client, params) => client.marks.react(params),
    'reaction.delete': (client, params) => client.marks.unreact(params),
    'reaction.list': (client, params) => client.marks.reactors(params),
    'pin.create': (client, params) => client.marks.pin(params),
    'pin.delete': (client, params) => client.marks.unpin(params),
    'pin.list': (client, { channel_id }) => client.pinned(channel_id),
  },
});
