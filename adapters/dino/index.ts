import { defineAdapter, listMessages } from '../../src/kit/index.js';
import { toBody } from './outbound.js';
import { Settings } from './settings.js';

export const dino = defineAdapter({
  name: 'dino',
  platform: 'dino',
  verified: 'server',
  capabilities: {
    // The JSON form is the longer one.
    length: { max: 1000, unit: 'characters', measure: (content) => [...toBody(content, 'json')].length },
    formats: [],
    names: { shown: 'name' },
    history: 'whole',
    roomMembership: true,
    globalRooms: true,
    // Of one user's messages in one second, Dino's history keeps only the last.
    rate: { room: { count: 1, perMs: 1200 } },
  },
  settings: Settings,
  profile: ({ user_id }) => ({
    checkRoom: (name) => (/^\P{Cc}+$/u.test(name) ? undefined : 'a Dino room is named by its id or its name'),
    selfId: () => user_id,
  }),
  open: async (settings, context) => new (await import('./client.js')).DinoClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'message.list': (client, params) => listMessages(params, client.messages.source(params.channel_id)),
    'channel.get': async (client, { channel_id }) => (await client.locate(channel_id)).channel,
    'channel.list': async (client, { guild_id }) => ({ data: [(await client.locate(guild_id)).channel] }),
    'channel.update': (client, params) => client.rooms.rename(params),
    'channel.delete': (client, { channel_id }) => client.rooms.remove(channel_id),
    'guild.get': async (client, { guild_id }) => (await client.locate(guild_id)).guild,
    'guild.list': (client, { next }) => client.rooms.guilds(next),
    'guild.member.get': (client, params) => client.members.get(params),
    'guild.member.list': (client, params) => client.members.list(params),
    'guild.member.role.list': async (client, params) => ({ data: (await client.members.get(params)).roles }),
    'guild.member.kick': (client, params) => client.members.kick(params),
    'guild.member.mute': (client, params) => client.members.mute(params),
  },
});
