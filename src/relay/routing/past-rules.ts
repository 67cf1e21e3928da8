import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { BridgeConfig } from '../../config/bridges.js';
import { roomName } from '../../protocol/ids.js';
import type { Transaction } from '../../store/store.js';
import type { HidingRules } from './filter.js';

// A room's messages outlast its bridge, in queues and behind links. So the rules that hid their text are stored.

const Pattern = z.tuple([z.string(), z.string()]);
const Replacements = z.array(z.object({ pattern: Pattern, with: z.string() }));
const StoredRules = z.object({
  users: z.array(z.string()),
  names: z.array(Pattern),
  bots: z.boolean(),
  patterns: z.array(Pattern),
  replace: Replacements,
  replaceNames: Replacements,
});
type StoredRules = z.infer<typeof StoredRules>;
const Entries = z.array(z.object({ bridge: z.string(), account: z.string(), channel: z.string(), rules: StoredRules }));

const written = ({ source, flags }: RegExp): [string, string] => [source, flags];
const compiled = ([source, flags]: [string, string]) => new RegExp(source, flags);

function toStored(rules: HidingRules): StoredRules {
  const replacements = (list: HidingRules['replacements']) =>
    list.map((rule) => ({ pattern: written(rule.pattern), with: rule.with }));
  return {
    users: [...rules.ignoredUsers],
    names: rules.ignoredNames.map(written),
    bots: rules.ignoresBots,
    patterns: rules.ignoredPatterns.map(written),
    replace: replacements(rules.replacements),
    replaceNames: replacements(rules.nameReplacements),
  };
}

function fromStored(rules: StoredRules): HidingRules {
  const replacements = (list: StoredRules['replace']) =>
    list.map((rule) => ({ pattern: compiled(rule.pattern), with: rule.with }));
  return {
    ignoredUsers: new Set(rules.users),
    ignoredNames: rules.names.map(compiled),
    ignoresBots: rules.bots,
    ignoredPatterns: rules.patterns.map(compiled),
    replacements: replacements(rules.replace),
    nameReplacements: replacements(rules.replaceNames),
  };
}

const hidesAnything = (rules: StoredRules) => Object.values(rules).some((value) => [value].flat().some(Boolean));

/** Each set once, since a replacement that is applied twice can change the text again. */
export function distinctRules(all: HidingRules[]): HidingRules[] {
  return [...new Map(all.map((rules) => [JSON.stringify(toStored(rules)), rules])).values()];
}

/** By channel: the rules that rooms had in bridges which they have left. */
export type PastRules = Map<string, { account: string; rules: HidingRules }[]>;

/** Stores the rules of these bridges, and gives those of earlier ones. */
export async function rememberRules(transaction: Transaction, bridges: BridgeConfig[]): Promise<PastRules> {
  const state = transaction.state('core');
  const keyOf = ({ bridge, ...room }: z.infer<typeof Entries>[number]) => JSON.stringify([bridge, roomName(room)]);
  const current = bridges.flatMap(({ name: bridge, rooms }) =>
    rooms.map(({ account, channel, rules }) => ({ bridge, account, channel, rules: toStored(rules) })),
  );
  const listed = new Set(current.map(keyOf));
  const stored = (await state.get('rules', Entries)) ?? [];
  const past = stored.filter((entry) => !listed.has(keyOf(entry)));
  const all = [...past, ...current.filter(({ rules }) => hidesAnything(rules))];
  if (!isDeepStrictEqual(all, stored)) await state.set('rules', all);

  const aliases = past.length > 0 ? await transaction.roomNames.all() : [];
  const byChannel: PastRules = new Map();
  for (const { account, channel: name, rules } of past) {
    const channel = aliases.find((alias) => alias.account === account && alias.name === name)?.channel ?? name;
    byChannel.set(channel, [...(byChannel.get(channel) ?? []), { account, rules: fromStored(rules) }]);
  }
  return byChannel;
}
