import { defineAdapter, isLoopback } from '../../src/kit/index.js';
import { GUIDES } from './guide.js';
import { toIrcText } from './outbound.js';
import { DIRECT, isChannel, isNick, Settings } from './settings.js';

export const irc = defineAdapter({
  name: 'irc',
  platform: 'irc',
  verified: 'server',
  capabilities: {
    // What is left of a line's 512 bytes depends on the channel and the nick, so the client tells the real figure.
    length: { max: 400, unit: 'bytes', measure: (content) => Buffer.byteLength(toIrcText(content)), isOneLine: true },
    formats: ['bold', 'italic', 'underline', 'strike', 'spoiler', 'code'],
    names: { shown: 'in the text', longest: 32, format: '<{name}>' },
    actions: true,
    globalRooms: false,
    rate: { account: { count: 5, perMs: 5000 } },
  },
  guides: GUIDES,
  settings: Settings,
  profile: (settings) => {
    const { nick, tls, host, password, sasl, on_connect } = settings;
    return {
      checkRoom: (name) =>
        isChannel(name) || (name.startsWith(DIRECT) && isNick(name.slice(DIRECT.length)))
          ? undefined
          : 'an IRC channel is named like #general, without spaces or commas; its key goes in channel_keys',
      selfId: () => nick,
      warnings: ({ publicUrl }) => [
        ...(publicUrl ? [] : ['without server.public_url, IRC gets no lasting links to files or to long messages']),
        ...(!tls && (password || sasl || /identify|auth|oper/i.test(on_connect.join())) && !isLoopback(host)
          ? ['without tls, the password travels unencrypted']
          : []),
      ],
      inspect: async (visit) => (await import('./inspection.js')).inspect(settings, visit),
    };
  },
  open: async (settings, context) => new (await import('./client.js')).IrcClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.post(draft),
    'channel.get': async (client, { channel_id }) => client.channels.place(channel_id).channel,
    'channel.list': async (client, { guild_id }) => ({ data: [client.channels.joined(guild_id).channel] }),
    'user.channel.create': async (client, { user_id }) => client.openDirect(user_id),
    'guild.get': async (client, { guild_id }) => client.channels.joined(guild_id).guild,
    'guild.list': async (client) => ({ data: client.channels.guilds() }),
    'guild.member.get': async (client, { guild_id, user_id }) => client.channels.member(guild_id, user_id),
    'guild.member.list': async (client, { guild_id, next }) => client.channels.members(guild_id, next),
    'guild.member.kick': (client, params) => client.kick(params),
  },
});
