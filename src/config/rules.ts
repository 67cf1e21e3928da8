import { z } from 'zod';
import { messageOf } from '../base/errors.js';
import { suggest } from '../base/suggest.js';
import { duration, isOff, OFF, section, setting, spelled } from '../kit/schemas/settings.js';

export const LONGEST_HOLD_MS = 60_000;
const USUAL_MAX_LINES = 6;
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

const LineLimit = spelled({ pattern: `[1-9]\\d{0,3}|${OFF}`, type: 'integer', maximum: 9999 }, z.string()).transform(
  (text, context) => {
    if (isOff(text)) return Infinity;
    if (!/^\s*[1-9]\d{0,3}\s*$/.test(text)) {
      context.addIssue({ code: 'custom', input: text, message: 'must be a number of lines, or off' });
    }
    return Number(text);
  },
);

const Replacements = z.array(
  section({
    pattern: Pattern.describe('A regular expression.'),
    with: z.string().default('').describe('The replacement. `$1` is the first capture group.'),
  }),
);

/** The keys that a bridge and each of its rooms can have. */
export const RULES = {
  name_format: NameFormat.optional().describe(
    'How names of authors are shown in this room: by default `{name}`, and on IRC `<{name}>`. Also `{platform}`, `{account}`, `{label}`, `{id}` and `{quiet_name}`, which has an invisible character so that it does not highlight a user with that name. On Matrix, each format has its own ghosts.',
  ),
  ignore: section({
    users: z
      .array(setting.text)
      .optional()
      .describe(
        'Ignores messages, reactions and typing from these users. By id, user name or display name, ignoring case.',
      ),
    names: z.array(Pattern).optional().describe('Ignores anyone whose display name matches one of these patterns.'),
    bots: setting.flag.optional().meta({
      description:
        'Ignores bots, webhooks, Matrix and IRC notices, and programs that post without `<author>`. PluralKit is a webhook.',
      default: false,
    }),
    patterns: z
      .array(Pattern)
      .optional()
      .describe('Ignores messages and edits whose text matches one of these patterns.'),
  })
    .optional()
    .describe('Filters for what is bridged from this room.'),
  replace: Replacements.optional().describe(
    'Search and replace in messages from this room. A match cannot span a change of formatting.',
  ),
  replace_names: Replacements.optional().describe('Search and replace in the names of authors from this room.'),
  label: z
    .string()
    .regex(/^\P{Cc}{0,50}$/u, 'must be one line of at most 50 characters')
    .optional()
    .describe("What `{label}` stands for in other rooms' `name_format`. By default the account's name."),
  hold: duration((ms) => ms <= LONGEST_HOLD_MS, 'must be a time such as 800ms or 2s, of at most a minute')
    .optional()
    .meta({
      description:
        "Delays new messages from this room, by up to a minute. A message deleted in that time is not bridged, so `2s` bridges only PluralKit's repost.",
      default: 'off',
    }),
  delete_original: setting.flag.optional().meta({
    description:
      "Deleting a copy in the room deletes the original and the other copies. The bot must be a moderator in the room of the original. Not for `direction: out`, nor for another Roomspan's messages.",
    default: false,
  }),
  joins: setting.flag.optional().meta({
    description:
      'Posts a notice in this room when someone joins or leaves another room. Discord needs the Server Members intent for it.',
    default: false,
  }),
  mass_pings: setting.flag.optional().meta({
    description:
      'A real @everyone, @here or @room from another room, or from a program, notifies people in this room. Plain text that looks like one never does.',
    default: false,
  }),
  as_text: z
    .preprocess((value) => (isOff(value) ? [] : value), spelled({ pattern: OFF }, z.array(z.enum(CHANGES))))
    .optional()
    .meta({
      description: 'Which changes are posted as a text notice if this room cannot show them. `off` for none.',
      default: CHANGES,
    }),
  max_age: duration((ms) => ms === 0 || ms >= 1000, 'must be a time such as 30m or 2h, or off')
    .optional()
    .meta({
      description:
        'Messages that are older than this when their turn comes are not posted in the room. One line says how many did not cross.',
      default: 'off',
    }),
  max_lines: LineLimit.optional().meta({
    description: 'On IRC, how many lines of a message are posted before a link to the rest, or `off`.',
    default: USUAL_MAX_LINES,
  }),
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
    maxAgeMs: (room.max_age ?? bridge.max_age) || Infinity,
    maxLines: room.max_lines ?? bridge.max_lines ?? USUAL_MAX_LINES,
  };
}
export type Rules = ReturnType<typeof combineRules>;
