import { defineAdapter, type MethodName, type Params } from '../../src/kit/index.js';
import type { SatoriClient } from './client.js';
import { Settings } from './settings.js';

const passOn =
  <M extends MethodName>(method: M) =>
  (client: SatoriClient, params: Params<M>) =>
    client.call(method, params);

export const satori = defineAdapter({
  name: 'satori',
  platform: undefined,
  verified: 'server',
  // The server paces and splits for its platform, and a connection to it costs nothing.
  capabilities: { formats: 'elements', replies: 'native', globalRooms: false, rate: {}, longestReconnectMs: 5000 },
  settings: Settings,
  profile: ({ user_id }) => ({ checkRoom: () => undefined, selfId: () => user_id }),
  open: async (settings, context) => (await import('./client.js')).SatoriClient.open(settings, context),
  methods: {
    'message.create': (client, draft) => client.sender.post(draft),
    'message.update': (client, draft) => client.sender.edit(draft),
    'message.delete': (client, removal) => client.sender.remove(removal),
    'message.get': async (client, params) => client.reader.message(await client.call('message.get', params)),
    'message.list': async (client, params) => client.reader.page(await client.call('message.list', params)),
    'pin.list': async (client, params) => client.reader.page(await client.call('pin.list', params)),
    'user.channel.create': async (client, params) => client.remember(await client.call('user.channel.create', params)),
    'channel.get': passOn('channel.get'),
    'channel.list': passOn('channel.list'),
    'channel.create': passOn('channel.create'),
    'channel.update': passOn('channel.update'),
    'channel.delete': passOn('channel.delete'),
    'channel.mute': passOn('channel.mute'),
    'user.get': passOn('user.get'),
    'friend.list': passOn('friend.list'),
    'friend.delete': passOn('friend.delete'),
    'friend.approve': passOn('friend.approve'),
    'guild.get': passOn('guild.get'),
    'guild.list': passOn('guild.list'),
    'guild.approve': passOn('guild.approve'),
    'guild.member.get': passOn('guild.member.get'),
    'guild.member.list': passOn('guild.member.list'),
    'guild.member.kick': passOn('guild.member.kick'),
    'guild.member.mute': passOn('guild.member.mute'),
    'guild.member.approve': passOn('guild.member.approve'),
    'guild.member.role.set': passOn('guild.member.role.set'),
    'guild.member.role.unset': passOn('guild.member.role.unset'),
    'guild.member.role.list': passOn('guild.member.role.list'),
    'guild.role.list': passOn('guild.role.list'),
    'guild.role.create': passOn('guild.role.create'),
    'guild.role.update': passOn('guild.role.update'),
    'guild.role.delete': passOn('guild.role.delete'),
    'reaction.create': passOn('reaction.create'),
    'reaction.delete': passOn('reaction.delete'),
    'reaction.clear': passOn('reaction.clear'),
    'reaction.list': passOn('reaction.list'),
    'typing.create': passOn('typing.create'),
    'pin.create': passOn('pin.create'),
    'pin.delete': passOn('pin.delete'),
  },
});
