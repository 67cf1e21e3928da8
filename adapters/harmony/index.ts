import { defineAdapter, listMessages, Protobuf } from '../../src/kit/index.js';
import { downloadBase, isChannel } from './ids.js';
import { Settings } from './settings.js';

export const harmony = defineAdapter({
  name: 'harmony',
  platform: 'harmony',
  verified: 'stand-in',
  capabilities: {
    formats: ['bold', 'italic', 'underline', 'raised text', 'code', 'code block'],
    // Scherzo's default of 50 MiB counts the form around the file, too.
    files: { perMessage: 10, maxBytes: 50_000_000, hidesSpoilers: false, lostOnEdit: true },
    replies: 'native',
    customEmoji: 'matched',
    strictEmoji: true,
    history: 'whole',
    globalRooms: false,
    rate: { account: { count: 14, perMs: 8000 } },
  },
  settings: Settings,
  profile: ({ api_url, user_id }) => ({
    checkRoom: (name) =>
      isChannel(name) ? undefined : 'a Harmony channel is named GUILD_ID/CHANNEL_ID, both in digits',
    selfId: () => user_id,
    trustedMedia: [downloadBase(api_url)],
  }),
  open: async (settings, context) =>
    new (await import('./client.js')).HarmonyClient(settings, context, await Protobuf.load()),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.messages.history(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.messages.history(params.channel_id)),
    'channel.get': async (client, { channel_id }) => (await client.locate(channel_id)).channel,
    'channel.list': async (client, { guild_id }) => ({ data: await client.directory.fetchChannels(guild_id) }),
    'channel.create': (client, params) => client.guilds.createChannel(params),
    'channel.update': (client, params) => client.guilds.renameChannel(params),
    'channel.delete': (client, params) => client.guilds.deleteChannel(params),
    'user.get': (client, { user_id }) => client.directory.people.fetch(user_id),
    'guild.get': (client, { guild_id }) => client.directory.fetchGuild(guild_id),
    'guild.list': (client, { next }) => client.guilds.list(next),
    'guild.member.get': (client, params) => client.guilds.member(params),
    'guild.member.list': (client, params) => client.guilds.members(params),
    'guild.member.kick': (client, params) => client.guilds.kick(params),
    'guild.member.role.set': (client, params) => client.guilds.setRole(params, true),
    'guild.member.role.unset': (client, params) => client.guilds.setRole(params, false),
    'guild.member.role.list': (client, params) => client.guilds.rolesOf(params),
    'guild.role.list': (client, { guild_id }) => client.guilds.roles(guild_id),
    'guild.role.create': (client, params) => client.guilds.createRole(params),
    'guild.role.update': (client, params) => client.guilds.renameRole(params),
    'guild.role.delete': (client, params) => client.guilds.deleteRole(params),
    'reaction.create': (client, params) => client.marks.react(params, true),
    'reaction.delete': (client, params) => client.marks.react(params, false),
    'typing.create': (client, { channel_id }) => client.type(channel_id),
    'pin.create': (client, params) => client.marks.pin(params, true),
    'pin.delete': (client, params) => client.marks.pin(params, false),
    'pin.list': (client, params) => client.marks.pinned(params),
  },
});
