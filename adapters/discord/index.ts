import { defineAdapter, FORMATS, listMessages } from '../../src/kit/index.js';
import { isChannelName } from './channel-names.js';
import { GUIDES } from './guide.js';
import { isDiscordId } from './objects.js';
import { toDiscordText } from './outbound.js';
import { botIdIn, Settings } from './settings.js';

export const discord = defineAdapter({
  name: 'discord',
  platform: 'discord',
  verified: 'stand-in',
  capabilities: {
    // Discord counts code points, which UTF-16 units never undercount.
    length: { max: 2000, unit: 'UTF-16 units', measure: (content) => toDiscordText(content).length },
    formats: FORMATS.filter((format) => format !== 'raised text'),
    // The whole request may have 25 MiB.
    files: { perMessage: 10, maxBytes: 10 * 1024 ** 2, maxTotalBytes: 24 * 1024 ** 2, hidesSpoilers: true },
    expiringFiles: true,
    replies: 'linked',
    threads: 'channels',
    names: { longest: 80 },
    customEmoji: 'matched',
    buttons: true,
    strictEmoji: true,
    history: 'whole',
    globalRooms: true,
    // MessageSnapshot that, Discord resets the token.
    loginsPerDay: 1000,
    rate: { room: { count: 5, perMs: 2000 }, account: { count: 40, perMs: 1000 } },
  },
  guides: GUIDES,
  settings: Settings,
  profile: (settings) => ({
    checkRoom: (name) =>
      isDiscordId(name) || isChannelName(name)
        ? undefined
        : 'a Discord channel is named by its id ("Copy Channel ID"), or like My Server/#general',
    selfId: () => botIdIn(settings.token),
    trustedMedia: [settings.cdn_url],
    inspect: async (visit) => (await import('./inspection.js')).inspect(settings, visit),
  }),
  open: async (settings, context) => new (await import('./client.js')).DiscordClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.messages.history(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.messages.history(params.channel_id)),
    'channel.get': (client, { channel_id }) => client.channels.get(channel_id),
    'channel.list': (client, { guild_id }) => client.channels.list(guild_id),
    'channel.create': (client, params) => client.channels.create(params),
    'channel.update': (client, params) => client.channels.update(params),
    'channel.delete': (client, { channel_id }) => client.channels.remove(channel_id),
    'channel.mute': (client, { channel_id, duration }) => client.channels.mutes.set({ channel: channel_id }, duration),
    'user.channel.create': (client, { user_id }) => client.channels.openDirect(user_id),
    'user.get': (client, { user_id }) => client.guilds.user(user_id),
    'guild.get': (client, { guild_id }) => client.guilds.get(guild_id),
    'guild.list': (client, { next }) => client.guilds.list(next),
    'guild.member.get': (client, params) => client.guilds.member(params),
    'guild.member.list': (client, params) => client.guilds.members(params),
    'guild.member.kick': (client, params) => client.guilds.kick(params),
    'guild.member.mute': (client, params) => client.guilds.mute(params),
    'guild.member.approve': (client, params) => client.guilds.answerRequest(params),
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
    'typing.create': (client, { channel_id }) => client.marks.showTyping(channel_id),
    'pin.create': (client, params) => client.marks.pin(params, true),
    'pin.delete': (client, params) => client.marks.pin(params, false),
    'pin.list': (client, params) => client.messages.pinned(params),
  },
});
