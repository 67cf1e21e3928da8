// `roomspan/contract`. Whatever is named here is promised for good.

import { describe } from 'vitest';
import { locateModule } from '../../src/config/outside/locate.js';
import { freePort } from '../support/ports.js';
import { benchFor } from './bridged.js';
import { declareContract } from './contract.js';
import type { Seen, Side } from './public-side.js';
import * as whole from './side.js';

export type { Seen, Side };

const TEST_TIMEOUT_MS = 120_000;

function wholeSeen({ name, text, isFormatted = false, avatar, ...seen }: Seen): whole.Seen {
  const shown = name === undefined ? whole.namedInText(text) : { name, text };
  return { ...seen, ...shown, name: shown.name ?? '', isFormatted, avatar: async () => avatar && Buffer.from(avatar) };
}

async function wholeSide(side: Side, adapter: string, platform: string): Promise<whole.Side> {
  const lacking = (name: keyof Side) => () => Promise.reject(new Error(`this adapter's side needs "${name}"`));
  return {
    say: lacking('say'),
    edit: lacking('edit'),
    remove: lacking('remove'),
    react: lacking('react'),
    reactions: lacking('reactions'),
    massPings: lacking('massPings'),
    ...side,
    accountName: 'tested',
    account: { ...side.settings, adapter },
    login: { platform, userId: side.userId },
    relayPort: await freePort(),
    person: { hasAvatar: false, ...side.person },
    seen: async () => (await side.seen()).map(wholeSeen),
  };
}

/**
 * Declares the tests of all that an adapter says it can do. `adapter` is a path or a package, seen from the working
 * directory. `openSide` is called inside each test.
 */
export async function adapterContract(adapter: string, openSide: () => Side | Promise<Side>): Promise<void> {
  // Each test's config lies in a folder of its own.
  const file = locateModule(adapter, '.') ?? adapter;
  const bench = await benchFor(file, async (name) => wholeSide(await openSide(), file, name));
  describe(`${bench.name} keeps the contract`, { timeout: TEST_TIMEOUT_MS }, () => declareContract(bench));
}
