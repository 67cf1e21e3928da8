import { defineAdapter, listMessages, Protobuf, pageOf } from '../../src/kit/index.js';
import { directChannel, isChannel } from './ids.js';
import { toOsmiumText } from './outbound.js';
import { Settings } from './settings.js';

export const osmium = defineAdapter({
  name: 'osmium',
  platform: 'osmium',
  verified: 'stand-in',
  // Osmium publishes no limits, so those on length, files and rate are cautious guesses.
  capabilities: {
    length: { max: 2000, unit: 'UTF-16 units', measure: (content) => toOsmiumText(content).message.length },
    formats: ['bold', 'italic', 'underline', 'strike', 'spoiler', 'code', 'code block', 'masked link'],
    files: { perMessage: 10, maxBytes: 25_000_000, hidesSpoilers: false },
    replies: 'native',
    names: { shown: 'name', longest: 32 },
    customEmoji: 'matched',
    strictEmoji: true,
    history: 'whole',
    globalRooms: false,
    rate: { room: { count: 5, perMs: 5000 } },
  },
  settings: Settings,
  profile: () => ({
    checkRoom: (name) =>
      isChannel(name) ? undefined : 'an Osmium chat is named COMMUNITY_ID/CHANNEL_ID, group/GROUP_ID or user/USER_ID',
  }),
  open: async (settings, context) =>
    new (await import('./client.js')).OsmiumClient(settings, context, await Protobuf.load()),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.messages.history(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.messages.history(params.channel_id)),
    'channel.get': async (client, { channel_id }) => (await client.locate(channel_id)).channel,
    'channel.list': async (client, { guild_id }) => ({ data: await client.directory.fetchChannels(guild_id) }),
    'channel.create': (client, params) => client.communities.createChannel(params),
    'channel.update': (client, params) => client.communities.editChannel(params),
    'channel.delete': (client, params) => client.communities.deleteChannel(params),
    'user.channel.create': async (client, { user_id }) => (await client.locate(directChannel(user_id))).channel,
    'user.get': (client, { user_id }) => client.directory.people.fetch(user_id),
    'friend.list': (client, params) => client.friends.list(params),
    'friend.delete': (client, { user_id }) => client.friends.change(user_id, 'remove'),
    'friend.approve': (client, { message_id, approve }) =>
      client.friends.change(message_id, approve ? 'accept' : 'remove'),
    'guild.get': (client, { guild_id }) => client.directory.guild(guild_id),
    'guild.list': async (client, { next }) => pageOf(await client.directory.fetchGuilds(), ({ id }) => id, next),
    'guild.member.get': (client, params) => client.communities.member(params),
    'guild.member.list': (client, params) => client.communities.members(params),
    'guild.member.kick': (client, params) => client.communities.kick(params),
    'guild.member.role.set': (client, params) => client.communities.setRole(params, true),
    'guild.member.role.unset': (client, params) => client.communities.setRole(params, false),
    'guild.member.role.list': (client, params) => client.communities.rolesOf(params),
    'guild.role.list': (client, { guild_id }) => client.communities.roles(guild_id),
    'guild.role.create': (client, params) => client.communities.createRole(params),
    'guild.role.update': (client, params) => client.communities.renameRole(params),
    'guild.role.delete': (client, params) => client.communities.deleteRole(params),
    'reaction.create': (client, params) => client.sender.react(params, true),
    'reaction.delete': (client, params) => client.sender.react(params, false),
    'typing.create': (client, { channel_id }) => client.type(channel_id),
    'pin.create': (client, params) => client.sender.pin(params, true),
    'pin.delete': (client, params) => client.sender.pin(params, false),
    'pin.list': (client, { channel_id }) => client.messages.pinned(channel_id),
  },
});
