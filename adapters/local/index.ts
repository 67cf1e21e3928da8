import { defineAdapter, listMessages } from '../../src/adapter/index.js';
import { pagePath, Settings } from './settings.js';

export const local = defineAdapter({
  name: 'local',
  platform: 'local',
  verified: 'server',
  capabilities: { media: 'elements', globalRooms: false, rate: {} },
  settings: Settings,
  profile: ({ rooms, visitors }) => {
    const known = new Set(rooms);
    return {
      rooms,
      checkRoom: (name) => (known.has(name) ? undefined : `this account has no room "${name}"`),
      selfId: (account) => account,
      pages: (account) => (visitors ?? []).map(({ room }) => pagePath(account, room)),
      warnings: () => (visitors ? [] : [`the chat page is off; to open a room, add "visitors: [${rooms[0]}]"`]),
    };
  },
  open: async (settings, context) => new (await import('./client.js')).LocalClient(settings, context),
  methods: {
    'message.create': (client, draft) => client.post(draft),
    'message.update': (client, draft) => client.edit(draft),
    'message.delete': (client, removal) => client.remove(removal),
    'message.get': (client, { channel_id, message_id }) => client.rooms.history(channel_id).get(message_id),
    'message.list': (client, params) => listMessages(params, client.rooms.history(params.channel_id)),
  },
});
