import { defineAdapter } from '../../src/kit/index.js';
import { GATEWAY_RULE, isGatewayName, Settings } from './settings.js';

export const matterbridgeApi = defineAdapter({
  name: 'matterbridge-api',
  // What matterbridge calls the protocol, and what a name format shows.
  platform: 'api',
  verified: 'stand-in',
  capabilities: {
    formats: [],
    // The size is matterbridge's default. Clients look only at a message's first file.
    files: { perMessage: 1, maxBytes: 1_000_000, hidesSpoilers: false },
    actions: true,
    globalRooms: false,
    rate: {},
  },
  settings: Settings,
  profile: ({ listen, token }) => ({
    checkRoom: (name) => (isGatewayName(name) ? undefined : GATEWAY_RULE),
    selfId: (account) => account,
    listener: listen && { ...listen, hasToken: token !== undefined },
    warnings: ({ publicUrl }) =>
      publicUrl ? [] : ['without server.public_url, clients get no lasting links to files'],
  }),
  open: async (settings, context) => new (await import('./client.js')).MatterbridgeClient(settings, context),
  methods: { 'message.create': (client, draft) => client.post(draft) },
});
