import { defineAdapter, listMessages } from '../../src/kit/index.js';
import { Settings, serverUserId } from './settings.js';

export const braincloud = defineAdapter({
  name: 'braincloud',
  platform: 'braincloud',
  verified: 'stand-in',
  capabilities: {
    formats: [],
    history: 'latest',
    globalRooms: true,
    // A user may make 20 calls a second, reads included.
    rate: { account: { count: 10, perMs: 1000 } },
  },
  settings: Settings,
  profile: ({ app_id, user, server }) => ({
    checkRoom: (name) =>
      /^([^:]+):(?:gl|gr|dy|sy):./.exec(name)?.[1] === app_id
        ? undefined
        : `a brainCloud channel is named by its id, such as ${app_id}:gl:CODE; the middle is gl, gr, dy or sy`,
    selfId: () => (server && !user ? serverUserId(server.name) : undefined),
  }),
  open: async (settings, context) => new (await import('./client.js')).BrainCloudClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.messages.source(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.messages.source(params.channel_id)),
    'channel.get': async (client, { channel_id }) => (await client.directory.fetch(channel_id)).channel,
    'channel.list': (client, params) => client.directory.channels(params),
    'channel.create': (client, params) => client.directory.create(params),
    'channel.delete': (client, { channel_id }) => client.directory.remove(channel_id),
    'user.get': (client, { user_id }) => client.directory.user(user_id),
    'guild.get': (client, { guild_id }) => client.directory.guild(guild_id),
    'guild.list': (client, { next }) => client.directory.guilds(next),
    'guild.member.get': (client, params) => client.directory.member(params),
    'guild.member.list': (client, params) => client.directory.members(params),
    'guild.member.kick': (client, params) => client.directory.kick(params),
    'guild.member.role.set': (client, params) => client.directory.setRole(params),
    'guild.member.role.unset': (client, params) => client.directory.unsetRole(params),
    'guild.member.role.list': async (client, params) => ({ data: (await client.directory.member(params)).roles }),
    'guild.role.list': (client, { guild_id }) => client.directory.roles(guild_id),
  },
});
