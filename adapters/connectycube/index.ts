import { defineAdapter, listMessages } from '../../src/kit/index.js';
import { placeOf } from './dialogs.js';
import { isObjectId } from './objects.js';
import { Settings } from './settings.js';

export const connectycube = defineAdapter({
  name: 'connectycube',
  platform: 'connectycube',
  verified: 'stand-in',
  capabilities: {
    formats: [],
    // The vendor's examples show only a message's first attachment.
    files: { perMessage: 1, maxBytes: 100_000_000, hidesSpoilers: false },
    names: { shown: 'in the text' },
    history: 'whole',
    globalRooms: true,
    rate: {},
  },
  settings: Settings,
  profile: () => ({
    checkRoom: (name) =>
      isObjectId(name) ? undefined : 'a ConnectyCube dialog is named by its id, which is 24 hexadecimal digits',
  }),
  open: async (settings, context) => new (await import('./client.js')).ConnectyCubeClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.messages.history(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.messages.history(params.channel_id)),
    'channel.get': async (client, { channel_id }) => placeOf(await client.dialogs.fetch(channel_id)).channel,
    'channel.list': async (client, { guild_id }) => ({
      data: [placeOf(await client.dialogs.fetchGroup(guild_id)).channel],
    }),
    'channel.create': (client, params) => client.dialogs.create(params),
    'channel.update': (client, { channel_id, data }) => client.dialogs.update(channel_id, { name: data.name }),
    'channel.delete': (client, { channel_id }) => client.dialogs.remove(channel_id),
    'user.channel.create': (client, { user_id }) => client.dialogs.openDirect(user_id),
    'user.get': (client, { user_id }) => client.members.people.fetch(user_id),
    'guild.get': (client, { guild_id }) => client.dialogs.guild(guild_id),
    'guild.list': (client, { next }) => client.dialogs.guilds(next),
    'guild.member.get': (client, params) => client.members.get(params),
    'guild.member.list': (client, params) => client.members.list(params),
    'guild.member.kick': (client, params) => client.members.kick(params),
    'guild.member.role.set': (client, params) => client.members.setRole(params, true),
    'guild.member.role.unset': (client, params) => client.members.setRole(params, false),
    'guild.member.role.list': async (client, params) => ({ data: (await client.members.get(params)).roles ?? [] }),
    'guild.role.list': (client, { guild_id }) => client.members.roles(guild_id),
    'reaction.create': (client, params) => client.marks.react(params, 'add'),
    'reaction.delete': (client, params) => client.marks.react(params, 'remove'),
    'reaction.list': (client, params) => client.marks.reactors(params),
    'typing.create': (client, { channel_id }) => client.sender.type(channel_id),
    'pin.create': (client, params) => client.marks.pin(params, true),
    'pin.delete': (client, params) => client.marks.pin(params, false),
    'pin.list': (client, { channel_id }) => client.marks.pins(channel_id),
  },
});
