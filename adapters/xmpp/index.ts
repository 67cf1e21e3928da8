import { defineAdapter, isLoopback, listMessages } from '../../src/kit/index.js';
import { GUIDES } from './guide.js';
import { ROLES, toRole } from './members.js';
import { sizeInXml } from './outbound.js';
import { isBareJid, Settings } from './settings.js';

export const xmpp = defineAdapter({
  name: 'xmpp',
  platform: 'xmpp',
  verified: 'server',
  capabilities: {
    // Every server takes a stanza of 10,000 bytes.
    length: { max: 8000, unit: 'bytes of XML', measure: sizeInXml },
    formats: ['bold', 'italic', 'strike', 'code', 'code block', 'quote'],
    // Each file is a stanza of its own, and the server tells its limit.
    files: { perMessage: 30, maxBytes: 10 * 1024 * 1024, hidesSpoilers: false },
    replies: 'native',
    // Not in bold, so that a plain message can be marked as unstyled.
    names: { shown: 'in the text', longest: 64, format: '<{name}>' },
    actions: true,
    strictEmoji: true,
    history: 'whole',
    globalRooms: true,
    rate: { room: { count: 10, perMs: 5000 } },
  },
  guides: GUIDES,
  settings: Settings,
  profile: (settings) => {
    const { jid, service, tls_verify, upload_url } = settings;
    return {
      checkRoom: (name) =>
        isBareJid(name)
          ? undefined
          : 'an XMPP room is named like name@conference.example.org; its password goes in room_passwords',
      selfId: () => jid,
      trustedMedia: upload_url ? [upload_url] : [],
      warnings: () =>
        tls_verify || (service && isLoopback(new URL(service).hostname))
          ? []
          : ['with tls_verify off, whoever can pose as the server can get the password'],
      inspect: async () => (await import('./inspection.js')).inspect(settings),
    };
  },
  open: async (settings, context) => new (await import('./client.js')).XmppClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'message.get': async (client, { channel_id, message_id }) => client.messages(channel_id).get(message_id),
    'message.list': async (client, params) => listMessages(params, client.messages(params.channel_id)),
    'channel.get': async ({ rooms }, { channel_id }) => rooms.place(rooms.get(channel_id).id).channel,
    'channel.list': async ({ rooms }, { guild_id }) => ({ data: [rooms.place(rooms.get(guild_id).id).channel] }),
    'guild.get': async ({ rooms }, { guild_id }) => rooms.place(rooms.get(guild_id).id).guild,
    'guild.list': async ({ rooms }) => ({ data: rooms.joined.map(({ id }) => rooms.place(id).guild) }),
    'guild.member.get': async (client, params) => client.members.get(params),
    'guild.member.list': async (client, params) => client.members.list(params),
    'guild.member.kick': (client, params) => client.members.kick(params),
    'guild.member.role.set': (client, params) => client.members.setRole(params, true),
    'guild.member.role.unset': (client, params) => client.members.setRole(params, false),
    'guild.member.role.list': async (client, params) => ({ data: client.members.get(params).roles }),
    'guild.role.list': async ({ rooms }, { guild_id }) => rooms.get(guild_id) && { data: ROLES.map(toRole) },
    'reaction.create': (client, params) => client.sender.react(params, true),
    'reaction.delete': (client, params) => client.sender.react(params, false),
    'reaction.list': (client, params) => client.reactors(params),
    'typing.create': (client, { channel_id }) => client.type(channel_id),
  },
});
