import { z } from 'zod';
import { duration, isOff, section, setting } from '../adapter/settings.js';
import { suggest } from '../adapter/suggest.js';
import { messageOf } from '../protocol/errors.js';

export const LONGEST_HOLD_MS = 60_000;
const PLACEHOLDERS = ['name', 'quiet_name', 'platform', 'account', 'label', 'id'];
const CHANGES = ['edits', 'deletes', 'reactions', 'pins'] as const;

const NameFormat = setting.text.superRefine((format, context) => {
  const report = (message: string) => context.addIssue({ code: 'custom', input: format, message });
  const used = [...format.matchAll(/\{([^{}]*)\}/g)].map(([, word = '']) => word);
  const unknown = used.find((word) => !PLACEHOLDERS.includes(word));
  if (unknown !== undefined) report(`unknown placeholder {${unknown}}${suggest(unknown, PLACEHOLDERS)}`);
  else if (!['name', 'quiet_name', 'id'].some((word) => used.includes(word))) report('must hold {name} or {id}');
  else if (format.length > 100) report('must be at most 100 characters long');
});

function compile(source: string, flags: string): RegExp {
  try {
    return new RegExp(source, `${flags}u`);
  } catch {
    // Without that flag, needless escapes such as \! are allowed.
    return new RegExp(source, flags);
  }
}

const Pattern = z
  .string()
  .min(1, 'must not be empty')
  .transform((text, context) => {
    try {
      return text.startsWith('(?i)') ? compile(text.slice(4), 'gi') : compile(text, 'g');
    } catch (error) {
      const message = `must be a regular expression (${messageOf(error).split(': ').at(-1)})`;
      context.addIssue({ code: 'custom', input: text, message });
      return z.NEVER;
    }
  });

const LineLimit = z.string().transform((text, context) => {
  if (isOff(text)) return Infinity;
  if (!/^\s*[1-9]\d{0,3}\s*$/.test(text)) {
    context.addIssue({ code: 'custom', input: text, message: 'must be a number of lines, or off' });
  }
  return Number(text);
});

const Replacements = z.array(section({ pattern: Pattern, with: z.string().default('') }));

/** The keys that a bridge and each of its rooms can have. */
export const RULES = {
  name_format: NameFormat.optional(),
  ignore: section({
    users: z.array(setting.text).optional(),
    names: z.array(Pattern).optional(),
    bots: setting.flag.optional(),
    patterns: z.array(Pattern).optional(),
  }).optional(),
  replace: Replacements.optional(),
  replace_names: Replacements.optional(),
  label: z
    .string()
    .regex(/^\P{Cc}{0,50}$/u, 'must be one line of at most 50 characters')
    .optional(),
  hold: duration((ms) => ms <= LONGEST_HOLD_MS, 'must be a time such as 800ms or 2s, of at most a minute').optional(),
  delete_original: setting.flag.optional(),
  joins: setting.flag.optional(),
  mass_pings: setting.flag.optional(),
  as_text: z.preprocess((value) => (isOff(value) ? [] : value), z.array(z.enum(CHANGES))).optional(),
  max_lines: LineLimit.optional(),
};
type Written = z.infer<z.ZodObject<typeof RULES>>;

/** A room's value replaces its bridge's, but lists of users, patterns and replacements add up. */
export function combineRules(bridge: Written, room: Written) {
  const both = [bridge, room];
  return {
    // For what is written in the room.
    ignoredUsers: new Set(both.flatMap(({ ignore }) => ignore?.users ?? []).map((user) => user.toLowerCase())),
    ignoredNames: both.flatMap(({ ignore }) => ignore?.names ?? []),
    ignoresBots: room.ignore?.bots ?? bridge.ignore?.bots ?? false,
    ignoredPatterns: both.flatMap(({ ignore }) => ignore?.patterns ?? []),
    replacements: both.flatMap(({ replace }) => replace ?? []),
    nameReplacements: both.flatMap(({ replace_names }) => replace_names ?? []),
    label: room.label ?? bridge.label,
    holdMs: room.hold ?? bridge.hold ?? 0,
    deletesOriginal: room.delete_original ?? bridge.delete_original ?? false,
    // For what is shown in it.
    nameFormat: room.name_format ?? bridge.name_format,
    showsJoins: room.joins ?? bridge.joins ?? false,
    massPings: room.mass_pings ?? bridge.mass_pings ?? false,
    asText: new Set(room.as_text ?? bridge.as_text ?? CHANGES),
    maxLines: room.max_lines ?? bridge.max_lines ?? 6,
  };
}
export type Rules = ReturnType<typeof combineRules>;
