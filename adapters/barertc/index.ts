import { defineAdapter, FORMATS } from '../../src/kit/index.js';
import { GUILD, requireGuild } from './roster.js';
import { Settings } from './settings.js';

export const barertc = defineAdapter({
  name: 'barertc',
  platform: 'barertc',
  verified: 'stand-in',
  capabilities: {
    formats: FORMATS.filter((format) => format !== 'spoiler' && format !== 'timestamp'),
    // In base64 a picture stays well within the server's usual 40 MiB for a frame.
    files: { perMessage: 30, maxBytes: 20_000_000, hidesSpoilers: false },
    names: { shown: 'in the text' },
    strictEmoji: true,
    history: 'latest',
    globalRooms: false,
    // The server has no limit, but closes any chatter's connection that falls 32 frames behind.
    rate: { account: { count: 10, perMs: 1000 } },
  },
  settings: Settings,
  profile: ({ api_key, username }) => ({
    checkRoom: (name) =>
      /^(@\P{Cc}+|[^@#\p{Cc}]\P{Cc}*)$/u.test(name)
        ? undefined
        : 'a BareRTC channel is named by its ID in settings.toml, such as lobby, or by @ and a username',
    // Without a signed login, the server may give another name.
    selfId: () => api_key && username,
  }),
  open: async (settings, context) => new (await import('./client.js')).BareRtcClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'reaction.create': (client, params) => client.sender.react(params, true),
    'reaction.delete': (client, params) => client.sender.react(params, false),
    'user.get': (client, { user_id }) => client.roster.find(user_id),
    'user.channel.create': (client, { user_id }) => client.openDirect(user_id),
    'guild.get': async (_client, { guild_id }) => requireGuild(guild_id),
    'guild.list': async () => ({ data: [GUILD] }),
    'guild.member.get': (client, params) => client.member(params),
    'guild.member.list': (client, params) => client.members(params),
    'guild.member.role.list': async (client, params) => ({ data: (await client.member(params)).roles ?? [] }),
    'guild.member.kick': (client, params) => client.kick(params),
  },
});
