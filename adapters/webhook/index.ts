import { defineAdapter } from '../../src/kit/index.js';
import { Settings } from './settings.js';

export const webhook = defineAdapter({
  name: 'webhook',
  platform: 'webhook',
  verified: 'stand-in',
  capabilities: { formats: [], globalRooms: false, rate: {} },
  settings: Settings,
  profile: ({ hooks }) => {
    const rooms = hooks.map(({ room }) => room);
    return {
      rooms,
      checkRoom: (name) => (rooms.includes(name) ? undefined : `this account has no hook "${name}"`),
      selfId: (account) => account,
    };
  },
  open: async (settings, context) => new (await import('./client.js')).WebhookClient(settings, context),
  methods: {},
});
