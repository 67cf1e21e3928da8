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
  /** The names whose stored data it takes over. */
  formerly: string[];
}

/** The name stands in room names, paths and headers. */
export const isAccountName = (name: string) => /^[A-Za-z0-9][\w.-]{0,63}$/.test(name);
const NAME_RULE = 'an account name may hold only ASCII letters, digits, ".", "_" and "-"';
const BASIC_KEYS = Object.keys(AccountBasics.shape);

function chooseRate(set: Rate | 'off' | undefined, platformDefault: Rate | undefined): Rate | undefined {
  return set === 'off' ? undefined : (set ?? platformDefault);
}

/** Whether an account that runs with the one can go on with the other. The rate is the outbox's business. */
export function isSameConnection(one: AccountConfig, other: AccountConfig): boolean {
  const essence = ({ name, platform, written, catchUpLimit }: AccountConfig) => [name, platform, written, catchUpLimit];
  const gainsName = other.formerly.some((name) => !one.formerly.includes(name));
  return !gainsName && one.adapter === other.adapter && isDeepStrictEqual(essence(one), essence(other));
}

/** Whether the login's user id is the account's name, as a local account's is. */
export const namesItsLogin = ({ name, configured }: AccountConfig) => configured.selfId?.(name) === name;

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
  if (!isAccountName(name)) checker.report(path, NAME_RULE);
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
  return { name, platform, adapter, configured, written: own, rate, formerly: basics.formerly ?? [], ...limits };
}

/** An account with faults of its own is present as undefined. */
export function checkFormerNames(checker: Checker, accounts: ReadonlyMap<string, AccountConfig | undefined>): void {
  const claimedBy = new Map<string, string>();
  const faultOf = (former: string, name: string) => {
    const rival = claimedBy.get(former);
    if (!isAccountName(former)) return NAME_RULE;
    if (former === name) return `"${former}" is this account's own name; list the name that it had before`;
    if (accounts.has(former)) return `"${former}" is still an account; remove that one, or take it out of formerly`;
    if (rival === name) return `"${former}" is listed twice`;
    return rival && `"${former}" is also claimed by the account "${rival}"; only one can take over its data`;
  };
  for (const [name, account] of accounts) {
    for (const [index, former] of (account?.formerly ?? []).entries()) {
      const fault = faultOf(former, name);
      if (fault) checker.report(['accounts', name, 'formerly', index], fault);
      else claimedBy.set(former, name);
    }
  }
}
