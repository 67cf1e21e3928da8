import { defineAdapter, pageOf, toPlainText } from '../../src/kit/index.js';
import { Snowflake } from './objects.js';
import { Settings } from './settings.js';
import { claimsOf, tokenWarning } from './token.js';

export const encore = defineAdapter({
  name: 'encore',
  platform: 'encore',
  verified: 'document',
  capabilities: {
    length: { max: 2048, unit: 'UTF-16 units', measure: (content) => toPlainText(content).length },
    formats: [],
    names: { shown: 'in the text' },
    receives: false,
    globalRooms: false,
    rate: {},
  },
  settings: Settings,
  profile: ({ token }) => ({
    checkRoom: (name) =>
      Snowflake.safeParse(name).success ? undefined : 'an Encore channel is named by its id, which is a number',
    selfId: () => claimsOf(token)?.u,
    warnings: () => [tokenWarning(token) ?? []].flat(),
  }),
  open: async (settings, context) => new (await import('./client.js')).EncoreClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.post(draft),
    'message.update': (client, draft) => client.edit(draft),
    'message.delete': (client, removal) => client.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.message(channel_id, message_id),
    'channel.get': (client, { channel_id }) => client.channel(channel_id),
    'channel.list': async (client, { guild_id }) => ({ data: (await client.hub(guild_id)).channels }),
    'channel.create': (client, params) => client.createChannel(params),
    'channel.update': (client, params) => client.renameChannel(params),
    'channel.delete': (client, { channel_id }) => client.removeChannel(channel_id),
    'user.get': (client, { user_id }) => client.people.fetch(user_id),
    'guild.get': (client, { guild_id }) =>
      client.hub(guild_id).then(({ id, name, icon_url }) => ({ id, name, avatar: icon_url })),
    'guild.member.get': (client, params) => client.member(params),
    'guild.member.list': async (client, { guild_id, next }) =>
      pageOf((await client.hub(guild_id)).members, ({ user }) => user.id, next),
  },
});
