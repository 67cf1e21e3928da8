import { defineAdapter, listMessages } from '../../src/kit/index.js';
import { GUIDES } from './guide.js';
import { pagePath, Settings } from './settings.js';

export const local = defineAdapter({
  name: 'local',
  platform: 'local',
  verified: 'server',
  capabilities: { formats: 'elements', replies: 'native', globalRooms: false, rate: {} },
  guides: GUIDES,
  settings: Settings,
  profile: ({ rooms, visitors }) => {
    const known = new Set(rooms);
    return {
      rooms,
      checkRoom: (name) => (known.has(name) ? undefined : `this account has no room "${name}"`),
      selfId: (account) => account,
      pages: (account) => (visitors ?? []).map(({ room }) => pagePath(account, room)),
      warnings: () => (visitors ? [] : [`the chat page is off; to open a room, add "visitors: [${rooms[0]}]"`]),
    };
  },
  open: async (settings, context) => new (await import('./client.js')).LocalClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.post(draft),
    'message.update': (client, draft) => client.edit(draft),
    'message.delete': (client, removal) => client.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.rooms.history(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.rooms.history(params.channel_id)),
    'channel.get': async (client, { channel_id }) => (await client.locate(channel_id)).channel,
    'channel.list': async (client, { guild_id }) => client.channels(guild_id),
    'channel.mute': (client, { channel_id, duration }) => client.rooms.mute(channel_id, duration),
    'user.get': (client, { user_id }) => client.members.user(user_id),
    'guild.get': async (client, { guild_id }) => client.members.of(guild_id).guild,
    'guild.list': async (client) => ({ data: [client.members.guild] }),
    'guild.member.get': (client, { guild_id, user_id }) => client.members.of(guild_id).get(user_id),
    'guild.member.list': (client, { guild_id, next }) => client.members.of(guild_id).list(next),
    'guild.member.kick': (client, { guild_id, user_id, permanent }) =>
      client.members.of(guild_id).kick(user_id, permanent),
    'guild.member.mute': (client, { guild_id, user_id, duration }) =>
      client.members.of(guild_id).mute(user_id, duration),
    'reaction.create': (client, params) => client.marks.react(params, client.self, true),
    'reaction.delete': (client, params) => client.marks.unreact(params, params.user_id ?? client.self.id),
    'reaction.clear': (client, params) => client.marks.clear(params),
    'reaction.list': (client, params) => client.marks.reactors(params),
    'typing.create': async (client, { channel_id }) => client.feed.showTyping(channel_id, client.self.id),
    'pin.create': (client, params) => client.marks.pin(params, true),
    'pin.delete': (client, params) => client.marks.pin(params, false),
    'pin.list': (client, { channel_id }) => client.marks.pins(channel_id),
  },
});
