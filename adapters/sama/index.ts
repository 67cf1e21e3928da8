import { defineAdapter, listMessages, toPlainText } from '../../src/kit/index.js';
import { isObjectId, Settings } from './settings.js';

export const sama = defineAdapter({
  name: 'sama',
  platform: 'sama',
  verified: 'server',
  capabilities: {
    length: { max: 65_536, unit: 'UTF-16 units', measure: (content) => toPlainText(content).length },
    formats: [],
    files: { perMessage: 10, maxBytes: 100 * 1024 * 1024, hidesSpoilers: false },
    replies: 'native',
    names: { shown: 'in the text' },
    history: 'whole',
    globalRooms: true,
    rate: {},
  },
  settings: Settings,
  profile: () => ({
    checkRoom: (name) =>
      isObjectId(name) ? undefined : 'a SAMA conversation is named by its id, which is 24 hexadecimal digits',
  }),
  open: async (settings, context) => new (await import('./client.js')).SamaClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.messages.source(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.messages.source(params.channel_id)),
    'channel.get': (client, { channel_id }) => client.directory.channel(channel_id),
    'channel.list': (client, { guild_id }) => client.directory.channels(guild_id),
    'channel.update': (client, params) => client.directory.rename(params),
    'user.channel.create': (client, { user_id }) => client.directory.openDirect(user_id),
    'user.get': (client, { user_id }) => client.directory.people.fetch(user_id),
    'guild.get': (client, { guild_id }) => client.directory.guild(guild_id),
    'guild.list': (client) => client.directory.guilds(),
    'guild.member.get': (client, params) => client.directory.member(params),
    'guild.member.list': (client, params) => client.directory.members(params),
    'guild.member.kick': (client, params) => client.directory.kick(params),
    'guild.member.role.set': (client, params) => client.directory.setRole(params, 'add'),
    'guild.member.role.unset': (client, params) => client.directory.setRole(params, 'remove'),
    'guild.member.role.list': (client, params) => client.directory.rolesOf(params),
    'guild.role.list': (client, { guild_id }) => client.directory.roles(guild_id),
    'reaction.create': (client, params) => client.sender.react(params, 'add'),
    'reaction.delete': (client, params) => client.sender.react(params, 'remove'),
    'reaction.list': (client, params) => client.sender.reactors(params),
    'typing.create': (client, { channel_id }) => client.sender.type(channel_id),
  },
});
