import { defineAdapter, isLoopback, listMessages, wholeHistory } from '../../src/kit/index.js';
import { Settings } from './settings.js';

export const roomserver = defineAdapter({
  name: 'roomserver',
  platform: 'roomserver',
  verified: 'document',
  capabilities: {
    uncertainTimes: true,
    formats: [],
    names: { shown: 'in the text' },
    history: 'whole',
    globalRooms: false,
    rate: {},
  },
  settings: Settings,
  profile: ({ login, api_url }) => ({
    checkRoom: (name) =>
      /^(0|[1-9]\d{0,19})$/.test(name) ? undefined : 'a RoomServer room is named by its id, which is a number',
    selfId: () => login,
    warnings: () => {
      const { protocol, hostname } = new URL(api_url);
      return protocol === 'http:' && !isLoopback(hostname) ? ['without https, the password travels unencrypted'] : [];
    },
  }),
  open: async (settings, context) => new (await import('./client.js')).RoomServerClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.post(draft),
    'message.get': async (client, { channel_id, message_id }) =>
      wholeHistory(await client.messages(channel_id)).get(message_id),
    'message.list': async (client, params) =>
      listMessages(params, wholeHistory(await client.messages(params.channel_id))),
    'channel.get': async (client, { channel_id }) => (await client.room(channel_id)).channel,
    'channel.list': async (client, { guild_id }) => ({ data: [(await client.room(guild_id)).channel] }),
    'guild.get': async (client, { guild_id }) => (await client.room(guild_id)).guild,
    'guild.list': async (client) => ({ data: (await client.rooms()).map(({ guild }) => guild) }),
  },
});
