import { isDeepStrictEqual } from 'node:util';
import type { Adapter, Capabilities, ConfiguredAdapter, Rate } from '../adapter/define.js';
import { nearest } from '../base/suggest.js';
import type { Checker } from './checker.js';
import { findAdapter } from './find-adapter.js';
import { AccountBasics, Named } from './schema.js';

export interface AccountConfig {
  name: string;
  platform: string;
  adapter: Adapter;
  configured: ConfiguredAdapter;
  /** The adapter's own keys as the config has them, secrets included. Only for telling whether they have changed. */
  written: Record<string, unknown>;
  rate: Capabilities['rate'];
  catchUpLimit: number;
  /** Infinity if it is off. */
  giveUpAfterMs: number;
}

const BASIC_KEYS = Object.keys(AccountBasics.shape);

function chooseRate(set: Rate | 'off' | undefined, platformDefault: Rate | undefined): Rate | undefined {
  return set === 'off' ? undefined : (set ?? platformDefault);
}

/** Whether an account that runs with the one can go on with the other. The rate is the outbox's business. */
export function isSameConnection(one: AccountConfig, other: AccountConfig): boolean {
  const essence = ({ name, platform, written, catchUpLimit }: AccountConfig) => [name, platform, written, catchUpLimit];
  return one.adapter === other.adapter && isDeepStrictEqual(essence(one), essence(other));
}

/** Which of the accounts that share a login the API serves: a platform's own before one borrowed from another server. */
export function preferred<T>(sharing: readonly T[], configOf: (account: T) => AccountConfig): T | undefined {
  return sharing.find((account) => configOf(account).adapter.platform !== undefined) ?? sharing[0];
}

export async function readAccount(
  checker: Checker,
  name: string,
  value: unknown,
  folder = '.',
): Promise<AccountConfig | undefined> {
  const path = ['accounts', name];
  // The name stands in room names, paths and headers.
  if (!/^[A-Za-z0-9][\w.-]{0,63}$/.test(name)) {
    checker.report(path, 'an account name may hold only ASCII letters, digits, ".", "_" and "-"');
  }
  const entries = checker.parse(Named, value, path);
  if (!entries) return undefined;
  const typo = entries.adapter === undefined ? nearest('adapter', Object.keys(entries)) : undefined;
  if (typo && typo !== 'adapter') {
    checker.report(path, `unknown key "${typo}"; did you mean "adapter"?`, [...path, typo]);
    return undefined;
  }
  const basics = checker.parse(AccountBasics, entries, path);
  if (!basics) return undefined;
  const adapter = await findAdapter(basics.adapter, folder);
  if (typeof adapter === 'string') {
    checker.report([...path, 'adapter'], adapter);
    return undefined;
  }
  const own = Object.fromEntries(Object.entries(entries).filter(([key]) => !BASIC_KEYS.includes(key)));
  const configured = checker.parse(adapter.settings, own, path, BASIC_KEYS);
  const platform = basics.platform ?? adapter.platform;
  if (!platform) checker.report(path, `a ${adapter.name} account needs "platform", the platform name of its login`);
  if (!configured || !platform) return undefined;
  const defaults = adapter.capabilities.rate;
  const rate = {
    room: chooseRate(basics.rate_limit.room, defaults.room),
    account: chooseRate(basics.rate_limit.account, defaults.account),
  };
  const limits = { catchUpLimit: basics.catch_up, giveUpAfterMs: basics.give_up_after || Infinity };
  return { name, platform, adapter, configured, written: own, rate, ...limits };
}
