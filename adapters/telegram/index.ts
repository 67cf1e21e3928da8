import { defineAdapter } from '../../src/kit/index.js';
import { LONGEST_TEXT, measure } from './entities.js';
import { GUIDES } from './guide.js';
import { readRoom, userId } from './ids.js';
import { shareAlbum } from './outbound.js';
import { botIdIn, Settings } from './settings.js';

export const telegram = defineAdapter({
  name: 'telegram',
  platform: 'telegram',
  verified: 'stand-in',
  capabilities: {
    length: { max: LONGEST_TEXT, withFiles: 1024, unit: 'UTF-16 units', measure },
    formats: [
      'bold',
      'italic',
      'underline',
      'strike',
      'spoiler',
      'code',
      'code block',
      'quote',
      'masked link',
      'timestamp',
    ],
    files: {
      perMessage: 10,
      maxBytes: 50_000_000,
      maxTotalBytes: 50_000_000,
      hidesSpoilers: true,
      mayShare: shareAlbum,
    },
    replies: 'native',
    names: { shown: 'in the text' },
    hearsDeletes: false,
    history: 'latest',
    strictEmoji: true,
    globalRooms: true,
    rate: { room: { count: 20, perMs: 60_000 }, account: { count: 30, perMs: 1000 } },
  },
  guides: GUIDES,
  settings: Settings,
  profile: (settings) => ({
    checkRoom: (name) =>
      readRoom(name)
        ? undefined
        : 'a Telegram room is a chat id, such as -1001234567890, or that, a slash and the id of a forum topic',
    selfId: () => botIdIn(settings.token),
    inspect: async (visit) => (await import('./inspection.js')).inspect(settings, visit),
  }),
  open: async (settings, context) => new (await import('./client.js')).TelegramClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'channel.get': (client, { channel_id }) => client.directory.channel(channel_id),
    'channel.create': (client, params) => client.moderation.createTopic(params),
    'channel.update': (client, params) => client.moderation.rename(params),
    'channel.delete': (client, { channel_id }) => client.moderation.removeTopic(channel_id),
    'channel.mute': (client, { channel_id, duration }) =>
      client.moderation.mutes.set({ channel: channel_id }, duration),
    'user.channel.create': (client, { user_id }) => client.directory.channel(userId(user_id)),
    'user.get': (client, { user_id }) => client.directory.user(user_id),
    'guild.get': (client, { guild_id }) => client.directory.guild(guild_id),
    'guild.member.get': (client, { guild_id, user_id }) => client.directory.member(guild_id, user_id),
    'guild.member.kick': (client, params) => client.moderation.kick(params),
    'guild.member.mute': (client, params) => client.moderation.mute(params),
    'guild.member.approve': (client, params) => client.moderation.answerRequest(params),
    'reaction.create': (client, params) => client.marks.react(params),
    'reaction.delete': (client, params) => client.marks.unreact(params),
    'typing.create': (client, { channel_id }) => client.marks.showTyping(channel_id),
    'pin.create': (client, params) => client.marks.pin(params),
    'pin.delete': (client, params) => client.marks.unpin(params),
  },
});
