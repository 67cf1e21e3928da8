// `roomspan/contract`. Whatever is named here is promised for good.

import { describe } from 'vitest';
import { locateModule } from '../../src/config/outside/locate.js';
import { freePort } from '../support/ports.js';
import { benchFor } from './bridged.js';
import { declareContract } from './contract.js';
import * as whole from './side.js';

/** A message as a person in the room sees it. */
export interface Seen {
  id: string;
  /** Left out where the author's name stands in the text, as `Name: text`. */
  name?: string;
  text: string;
  replyTo?: string;
  isFormatted?: boolean;
  avatar?: Uint8Array;
}

/** One new, empty room on the platform, worked through the platform's own interface. */
export interface Side {
  /** The account's keys in the config, without `adapter`. */
  settings: Record<string, unknown>;
  room: string;
  /** The id that the client's `connect` gives. */
  userId: string;
  /** Who `say` speaks as. */
  person: { name: string; hasAvatar?: boolean };
  /** Oldest first. */
  seen(): Promise<Seen[]>;
  /** Gives the message's id. */
  say?(text: string, replyTo?: string): Promise<string>;
  edit?(id: string, text: string): Promise<unknown>;
  remove?(id: string): Promise<unknown>;
  react?(id: string, emoji: string, active?: boolean): Promise<unknown>;
  /** The emoji with which anyone but the person reacts to a message. */
  reactions?(id: string): Promise<string[]>;
  /** Whatever Roomspan posted that notified a group. */
  massPings?(): Promise<unknown[]>;
  /** The bytes of every file in the room. */
  files?(): Promise<Buffer[]>;
  sendFile?(name: string, type: string, bytes: Buffer): Promise<unknown>;
  /** Breaks Roomspan's connections, or else its next request. */
  drop?(): unknown;
  /** The platform acts on the next send, but its answer and its echo never arrive. */
  loseNextAnswer?(): void;
}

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
