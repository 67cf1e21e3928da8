import { defineAdapter, listMessages } from '../../src/kit/index.js';
import { isUuid } from './objects.js';
import { Settings, selfIdOf } from './settings.js';

export const chatapi = defineAdapter({
  name: 'chatapi',
  platform: 'chatapi',
  verified: 'server',
  capabilities: {
    formats: [],
    names: { shown: 'in the text' },
    history: 'whole',
    globalRooms: true,
    rate: { account: { count: 10, perMs: 1000 } },
  },
  settings: Settings,
  profile: (settings) => ({
    checkRoom: (name) => (isUuid(name) ? undefined : 'a ChatAPI room is named by its room_id, a UUID in lower case'),
    selfId: () => selfIdOf(settings),
  }),
  open: async (settings, context) => new (await import('./client.js')).ChatApiClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.messages.history(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.messages.history(params.channel_id)),
    'channel.get': (client, { channel_id }) => client.directory.channel(channel_id),
    'channel.list': async (client, { guild_id }) => ({ data: [(await client.directory.guild(guild_id)).channel] }),
    'channel.update': (client, params) => client.directory.rename(params),
    'user.channel.create': (client, { user_id }) => client.directory.openDirect(user_id),
    'guild.get': async (client, { guild_id }) => (await client.directory.guild(guild_id)).guild,
    'guild.list': (client, { next }) => client.directory.guilds(next),
    'guild.member.get': (client, params) => client.directory.member(params),
    'guild.member.list': (client, params) => client.directory.members(params),
    'guild.member.role.list': async (client, params) => ({ data: (await client.directory.member(params)).roles ?? [] }),
    'typing.create': (client, { channel_id }) => client.type(channel_id),
  },
});
