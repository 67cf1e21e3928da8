import { defineAdapter, FORMATS, listMessages } from '../../src/kit/index.js';
import { GUIDES } from './guide.js';
import { toMessageContent } from './outbound.js';
import { botId, isService, Settings } from './settings.js';

export const matrix = defineAdapter({
  name: 'matrix',
  platform: 'matrix',
  verified: 'server',
  capabilities: {
    // An event holds 65,536 bytes. An edit has the content twice, and the server adds ids and signatures.
    length: {
      max: 30_000,
      unit: 'bytes',
      measure: (content) => Buffer.byteLength(JSON.stringify(toMessageContent(content))),
    },
    formats: FORMATS.filter((format) => format !== 'timestamp'),
    files: { perMessage: 1, maxBytes: 50 * 1024 ** 2, hidesSpoilers: true },
    replies: 'native',
    threads: 'replies',
    names: { longest: 100 },
    customEmoji: 'uploaded',
    actions: true,
    roomMembership: true,
    history: 'whole',
    globalRooms: true,
    // The registration exempts the application service from the homeserver's limits.
    rate: {},
  },
  guides: GUIDES,
  settings: Settings,
  profile: (settings) => ({
    checkRoom: (name) =>
      /^(#[^:\s]+:\S+|!\S+)$/.test(name) ? undefined : 'a Matrix room is named #alias:example.org or by its id, !…',
    selfId: () => botId(settings),
    warnings: ({ publicUrl }) =>
      publicUrl
        ? []
        : ['without server.public_url, Discord and Stoat cannot show Matrix avatars, nor IRC link to its files'],
    registration: isService(settings)
      ? async (account, address) => (await import('./registration.js')).registrationFile(settings, account, address)
      : undefined,
    inspect: async (visit) => (await import('./inspection.js')).inspect(settings, visit),
  }),
  open: async (settings, context) => new (await import('./client.js')).MatrixClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.messages(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.messages(params.channel_id)),
    'channel.get': (client, { channel_id }) => client.spaces.channel(channel_id),
    'channel.list': (client, params) => client.spaces.channels(params),
    'channel.create': (client, params) => client.spaces.create(params),
    'channel.update': (client, params) => client.spaces.rename(params),
    'channel.delete': (client, { channel_id }) => client.spaces.remove(channel_id),
    'channel.mute': (client, { channel_id, duration }) => client.power.mutes.set({ channel: channel_id }, duration),
    'user.channel.create': (client, { user_id }) => client.contacts.openDirect(user_id),
    'user.get': (client, { user_id }) => client.contacts.user(user_id),
    'friend.list': (client, { next }) => client.contacts.friends(next),
    'friend.delete': (client, { user_id }) => client.contacts.unfriend(user_id),
    'friend.approve': (client, params) => client.contacts.answer(params),
    'guild.get': (client, { guild_id }) => client.spaces.guild(guild_id),
    'guild.list': (client, { next }) => client.spaces.guilds(next),
    'guild.approve': (client, params) => client.contacts.answer(params),
    'guild.member.get': (client, params) => client.moderation.member(params),
    'guild.member.list': (client, params) => client.moderation.list(params),
    'guild.member.kick': (client, params) => client.moderation.kick(params),
    'guild.member.mute': (client, params) => client.moderation.mute(params),
    'guild.member.approve': (client, params) => client.moderation.answerKnock(params),
    'guild.member.role.set': (client, params) => client.moderation.setRole(params, true),
    'guild.member.role.unset': (client, params) => client.moderation.setRole(params, false),
    'guild.member.role.list': async (client, params) => ({
      data: (await client.moderation.member(params)).roles ?? [],
    }),
    'guild.role.list': (client, { guild_id }) => client.moderation.roles(guild_id),
    'reaction.create': (client, params) => client.marks.react(params),
    'reaction.delete': (client, params) => client.marks.unreact(params, params.user_id ?? client.self.id),
    'reaction.clear': (client, params) => client.marks.unreact(params),
    'reaction.list': (client, params) => client.marks.reactors(params),
    'typing.create': (client, { channel_id }) => client.sender.showTyping(channel_id),
    'pin.create': (client, params) => client.marks.pin(params, true),
    'pin.delete': (client, params) => client.marks.pin(params, false),
    'pin.list': (client, { channel_id }) => client.marks.pins(channel_id),
  },
});
