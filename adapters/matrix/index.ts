import { defineAdapter, listMessages } from '../../src/adapter/index.js';
import { toMessageContent } from './outbound.js';
import { botId, Settings } from './settings.js';

export const matrix = defineAdapter({
  name: 'matrix',
  platform: 'matrix',
  verified: 'server',
  capabilities: {
    // An event holds 65,536 bytes. An edit has the content twice, and the server adds ids and signatures.
    length: { max: 30_000, measure: (content) => Buffer.byteLength(JSON.stringify(toMessageContent(content))) },
    media: 'links',
    globalRooms: true,
    // The registration exempts the application service from the homeserver's limits.
    rate: {},
  },
  settings: Settings,
  profile: (settings) => ({
    checkRoom: (name) =>
      /^(#[^:\s]+:\S+|!\S+)$/.test(name) ? undefined : 'a Matrix room is named #alias:example.org or by its id, !…',
    selfId: () => botId(settings),
    warnings: ({ publicUrl }) =>
      publicUrl ? [] : ['without server.public_url, other platforms cannot show Matrix avatars or link to its files'],
    registration: async (account, address) =>
      (await import('./registration.js')).registrationFile(settings, account, address),
  }),
  open: async (settings, context) => new (await import('./client.js')).MatrixClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.history(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.history(params.channel_id)),
  },
});
