import type { Adapter } from '../src/adapter/index.js';

/** An adapter is loaded only when it is asked for, and its libraries only when an account is opened. */
export const ADAPTERS: ReadonlyMap<string, () => Promise<Adapter>> = new Map([
  ['discord', async () => (await import('./discord/index.js')).discord],
  ['irc', async () => (await import('./irc/index.js')).irc],
  ['local', async () => (await import('./local/index.js')).local],
  ['matrix', async () => (await import('./matrix/index.js')).matrix],
  ['satori', async () => (await import('./satori/index.js')).satori],
  ['stoat', async () => (await import('./stoat/index.js')).stoat],
]);

/** Earlier names of platforms. */
export const FORMER_NAMES: ReadonlyMap<string, string> = new Map([['revolt', 'stoat']]);
