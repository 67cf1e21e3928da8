import { defineAdapter, FORMATS, listMessages } from '../../src/kit/index.js';
import { GUIDES } from './guide.js';
import { isStoatId } from './ids.js';
import { toStoatText } from './outbound.js';
import { Settings } from './settings.js';

export const stoat = defineAdapter({
  name: 'stoat',
  platform: 'stoat',
  verified: 'stand-in',
  // A server can set other limits, and tells them.
  capabilities: {
    length: { max: 2000, unit: 'bytes', measure: (content) => Buffer.byteLength(toStoatText(content, false)) },
    formats: FORMATS.filter((format) => format !== 'underline' && format !== 'raised text'),
    files: { perMessage: 5, maxBytes: 20_000_000, hidesSpoilers: false },
    replies: 'native',
    names: { longest: 32 },
    customEmoji: 'matched',
    strictEmoji: true,
    history: 'whole',
    globalRooms: true,
    rate: { room: { count: 10, perMs: 10_000 } },
  },
  guides: GUIDES,
  settings: Settings,
  profile: (settings) => ({
    checkRoom: (name) =>
      isStoatId(name)
        ? undefined
        : 'a Stoat channel is named by its id, which is 26 capitals and digits ("Copy channel ID")',
    inspect: async () => (await import('./inspection.js')).inspect(settings),
  }),
  open: async (settings, context) => (await import('./client.js')).StoatClient.open(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'message.get': (client, { channel_id, message_id }) =>
      client.messages.history(channel_id, client.self).get(message_id),
    'message.list': (client, params) => listMessages(params, client.messages.history(params.channel_id, client.self)),
    'channel.get': (client, { channel_id }) => client.channels.get(channel_id),
    'channel.list': async (client, { guild_id }) => client.channels.list(guild_id),
    'channel.create': (client, params) => client.channels.create(params),
    'channel.update': (client, params) => client.channels.update(params),
    'channel.delete': (client, { channel_id }) => client.channels.remove(channel_id),
    'channel.mute': (client, { channel_id, duration }) => client.channels.mutes.set({ channel: channel_id }, duration),
    'user.channel.create': (client, { user_id }) => client.channels.openDirect(user_id),
    'user.get': (client, { user_id }) => client.directory.fetchUser(user_id),
    'guild.get': (client, { guild_id }) => client.guilds.get(guild_id),
    'guild.list': async (client, { next }) => client.guilds.list(next),
    'guild.member.get': (client, params) => client.guilds.member(params),
    'guild.member.list': (client, params) => client.guilds.members(params),
    'guild.member.kick': (client, params) => client.guilds.kick(params),
    'guild.member.mute': (client, params) => client.guilds.mute(params),
    'guild.member.role.set': (client, params) => client.guilds.setRole(params, true),
    'guild.member.role.unset': (client, params) => client.guilds.setRole(params, false),
    'guild.member.role.list': async (client, params) => ({ data: (await client.guilds.member(params)).roles ?? [] }),
    'guild.role.list': (client, { guild_id }) => client.guilds.roles(guild_id),
    'guild.role.create': (client, params) => client.guilds.createRole(params),
    'guild.role.update': (client, params) => client.guilds.updateRole(params),
    'guild.role.delete': (client, params) => client.guilds.removeRole(params),
    'reaction.create': (client, params) => client.marks.react(params),
    'reaction.delete': (client, params) => client.marks.unreact(params),
    'reaction.clear': (client, params) => client.marks.clear(params),
    'reaction.list': (client, params) => client.marks.reactors(params),
    'typing.create': (client, { channel_id }) => client.type(channel_id),
    'pin.create': (client, params) => client.marks.pin(params, true),
    'pin.delete': (client, params) => client.marks.pin(params, false),
  },
});
