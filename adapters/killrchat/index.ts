import { defineAdapter, listMessages } from '../../src/kit/index.js';
import { isRoomName } from './ids.js';
import { toUser } from './inbound.js';
import { Settings } from './settings.js';

export const killrchat = defineAdapter({
  name: 'killrchat',
  platform: 'killrchat',
  verified: 'server',
  capabilities: {
    formats: [],
    names: { shown: 'name', longest: 100 },
    history: 'whole',
    globalRooms: false,
    rate: {},
  },
  settings: Settings,
  profile: ({ login }) => ({
    selfId: () => login,
    checkRoom: (name) =>
      isRoomName(name) ? undefined : "a KillrChat room's name has 3 to 31 letters, digits, _ or -, and no dot",
  }),
  open: async (settings, context) => new (await import('./client.js')).KillrChatClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.post(draft),
    'message.get': (client, { channel_id, message_id }) => client.messages.history(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.messages.history(params.channel_id)),
    'channel.get': async (client, { channel_id }) => (await client.rooms.place(channel_id)).channel,
    'channel.list': async (client, { guild_id }) => ({ data: [(await client.rooms.place(guild_id)).channel] }),
    'channel.create': (client, { data }) => client.rooms.create(data.name),
    'channel.delete': (client, { channel_id }) => client.rooms.remove(channel_id),
    'user.get': async (client, { user_id }) => toUser(await client.profile(user_id)),
    'guild.get': async (client, { guild_id }) => (await client.rooms.place(guild_id)).guild,
    'guild.list': (client, { next }) => client.rooms.list(next),
    'guild.member.get': async (client, params) => ({ user: toUser(await client.rooms.participant(params)) }),
    'guild.member.list': (client, params) => client.rooms.members(params),
    'guild.member.kick': (client, params) => client.rooms.kick(params),
  },
});
