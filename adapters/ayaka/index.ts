import { defineAdapter, pageOf } from '../../src/kit/index.js';
import { Snowflake } from './objects.js';
import { toAyakaText } from './outbound.js';
import { Settings } from './settings.js';

export const ayaka = defineAdapter({
  name: 'ayaka',
  platform: 'ayaka',
  verified: 'stand-in',
  capabilities: {
    length: { max: 5000, unit: 'code points', measure: (content) => [...toAyakaText(content)].length },
    formats: [],
    names: { shown: 'in the text' },
    globalRooms: true,
    rate: { room: { count: 5, perMs: 1000 }, account: { count: 50, perMs: 60_000 } },
  },
  settings: Settings,
  profile: () => ({
    checkRoom: (name) =>
      Snowflake.safeParse(name).success ? undefined : 'an Ayaka channel is named by its id, which is a number',
  }),
  open: async (settings, context) => new (await import('./client.js')).AyakaClient(settings, context),
  // The server also has routes to edit a message, read a user, and change or delete a channel. Each always fails.
  methods: {
    'message.create': (client, draft) => client.post(draft),
    'message.delete': (client, removal) => client.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.message(channel_id, message_id),
    'channel.get': ({ guilds }, { channel_id }) => guilds.channel(channel_id),
    'channel.list': async ({ guilds }, { guild_id }) => ({ data: (await guilds.preview(guild_id)).channels }),
    'channel.create': ({ guilds }, params) => guilds.createChannel(params),
    'friend.list': async (client) => ({ data: await client.friends() }),
    'guild.get': async ({ guilds }, { guild_id }) => (await guilds.preview(guild_id)).guild,
    'guild.list': async ({ guilds }, { next }) => pageOf([...guilds.joined.values()], ({ id }) => id, next),
    'guild.member.get': ({ guilds }, params) => guilds.member(params),
    'guild.member.list': async ({ guilds }, { guild_id, next }) =>
      pageOf(await guilds.members(guild_id), ({ user }) => user.id, next),
    'guild.member.role.list': async ({ guilds }, params) => ({ data: (await guilds.member(params)).roles }),
    'guild.role.list': async ({ guilds }, { guild_id }) => ({ data: (await guilds.preview(guild_id)).roles }),
  },
});
