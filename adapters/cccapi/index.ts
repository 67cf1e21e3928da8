import { defineAdapter, listMessages, wholeHistory } from '../../src/kit/index.js';
import { Settings } from './settings.js';

export const cccapi = defineAdapter({
  name: 'cccapi',
  platform: 'cccapi',
  verified: 'document',
  capabilities: { formats: [], history: 'latest', globalRooms: false, rate: {} },
  settings: Settings,
  profile: () => ({
    checkRoom: (name) => (/^\.*$|\p{Cc}/u.test(name) ? 'a topic is named by its id, as /topics lists it' : undefined),
    selfId: (account) => account,
  }),
  open: async (settings, context) => new (await import('./client.js')).CccapiClient(settings, context),
  methods: {
    'message.get': async (client, { channel_id, message_id }) =>
      wholeHistory(await client.messages(channel_id)).get(message_id),
    'message.list': async (client, params) =>
      listMessages(params, wholeHistory(await client.messages(params.channel_id))),
    'channel.get': (client, { channel_id }) => client.topic(channel_id),
    'channel.list': async (client, { guild_id }) => {
      client.guild(guild_id);
      return { data: await client.topics() };
    },
    'guild.get': async (client, { guild_id }) => client.guild(guild_id),
    'guild.list': async (client) => ({ data: [client.community] }),
  },
});
