import { defineAdapter, listMessages } from '../../src/adapter/index.js';
import { isDiscordId } from './inbound.js';
import { toDiscordText } from './outbound.js';
import { botIdIn, Settings } from './settings.js';

export const discord = defineAdapter({
  name: 'discord',
  platform: 'discord',
  verified: 'stand-in',
  capabilities: {
    // Discord counts code points, which UTF-16 units never undercount.
    length: { max: 2000, measure: (content) => toDiscordText(content).length },
    media: 'links',
    globalRooms: true,
    rate: { room: { count: 5, perMs: 2000 }, account: { count: 40, perMs: 1000 } },
  },
  settings: Settings,
  profile: (settings) => ({
    checkRoom: (name) =>
      isDiscordId(name) ? undefined : 'a Discord channel is named by its id, which is all digits ("Copy Channel ID")',
    selfId: () => botIdIn(settings.token),
    trustedMedia: [settings.cdn_url],
  }),
  open: async (settings, context) => new (await import('./client.js')).DiscordClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.history(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.history(params.channel_id)),
  },
});
