import { defineAdapter, listMessages } from '../../src/kit/index.js';
import { toBody } from './outbound.js';
import { isSnowflake, Settings } from './settings.js';

export const bifrost = defineAdapter({
  name: 'bifrost',
  platform: 'bifrost',
  verified: 'server',
  capabilities: {
    // Bifrost has no limit, but its Socket.IO hangs up on a frame of 1 MB, and JSON can make six bytes of one.
    length: { max: 100_000, unit: 'bytes', measure: (content) => Buffer.byteLength(toBody(content)) },
    formats: [],
    names: { longest: 64 },
    history: 'whole',
    globalRooms: true,
    rate: {},
  },
  settings: Settings,
  profile: ({ api_url, user_id }) => ({
    checkRoom: (name) =>
      isSnowflake(name) ? undefined : 'a Bifrost channel is named by its id, which is a long number',
    selfId: () => user_id,
    // An icon's address redirects to an upload or to one of the page's own images.
    trustedMedia: ['api/v1/icons', 'icons', 'images'].map((path) => `${api_url}/${path}`),
  }),
  open: async (settings, context) => new (await import('./client.js')).BifrostClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.post(draft),
    'message.get': (client, { channel_id, message_id }) => client.messages.source(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.messages.source(params.channel_id)),
    'channel.get': async (client, { channel_id }) => (await client.locate(channel_id)).channel,
    'channel.list': (client, { guild_id }) => client.directory.channels(guild_id),
    'channel.create': (client, params) => client.directory.createChannel(params),
    'channel.update': (client, params) => client.directory.renameChannel(params),
    'channel.delete': (client, { channel_id }) => client.directory.removeChannel(channel_id),
    'guild.get': (client, { guild_id }) => client.directory.guild(guild_id),
    'guild.list': (client, { next }) => client.directory.guilds(next),
    'guild.member.get': (client, params) => client.directory.member(params),
    'guild.member.list': (client, params) => client.directory.members(params),
    'user.get': (client, { user_id }) => client.directory.people.fetch(user_id),
  },
});
