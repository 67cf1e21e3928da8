import type { Adapter } from '../src/kit/index.js';

/** An adapter is loaded only when it is asked for, and its libraries only when an account is opened. */
export const ADAPTERS: ReadonlyMap<string, () => Promise<Adapter>> = new Map([
  ['ayaka', async () => (await import('./ayaka/index.js')).ayaka],
  ['barertc', async () => (await import('./barertc/index.js')).barertc],
  ['bifrost', async () => (await import('./bifrost/index.js')).bifrost],
  ['braincloud', async () => (await import('./braincloud/index.js')).braincloud],
  ['cccapi', async () => (await import('./cccapi/index.js')).cccapi],
  ['chatapi', async () => (await import('./chatapi/index.js')).chatapi],
  ['connectycube', async () => (await import('./connectycube/index.js')).connectycube],
  ['dino', async () => (await import('./dino/index.js')).dino],
  ['discord', async () => (await import('./discord/index.js')).discord],
  ['encore', async () => (await import('./encore/index.js')).encore],
  ['harmony', async () => (await import('./harmony/index.js')).harmony],
  ['irc', async () => (await import('./irc/index.js')).irc],
  ['killrchat', async () => (await import('./killrchat/index.js')).killrchat],
  ['local', async () => (await import('./local/index.js')).local],
  ['matrix', async () => (await import('./matrix/index.js')).matrix],
  ['matterbridge-api', async () => (await import('./matterbridge-api/index.js')).matterbridgeApi],
  ['osmium', async () => (await import('./osmium/index.js')).osmium],
  ['roomserver', async () => (await import('./roomserver/index.js')).roomserver],
  ['sama', async () => (await import('./sama/index.js')).sama],
  ['satori', async () => (await import('./satori/index.js')).satori],
  ['slack', async () => (await import('./slack/index.js')).slack],
  ['stoat', async () => (await import('./stoat/index.js')).stoat],
  ['telegram', async () => (await import('./telegram/index.js')).telegram],
  ['webhook', async () => (await import('./webhook/index.js')).webhook],
  ['xmpp', async () => (await import('./xmpp/index.js')).xmpp],
]);

/** Earlier names of platforms. */
export const FORMER_NAMES: ReadonlyMap<string, string> = new Map([['revolt', 'stoat']]);
