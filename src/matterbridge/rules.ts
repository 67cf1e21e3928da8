import { RULES } from '../config/rules.js';
import { fromGoPattern, fromGoReplacement } from './patterns.js';
import type { Settings } from './protocols.js';
import type { Report } from './report.js';
import type { Table } from './table.js';

const PLACEHOLDERS = new Map(
  Object.entries({
    NICK: '{name}',
    NOPINGNICK: '{quiet_name}',
    USERID: '{id}',
    BRIDGE: '{account}',
    PROTOCOL: '{platform}',
    LABEL: '{label}',
  }),
);
/** Bold and code in Markdown and HTML, and IRC's codes. */
const STYLING = /\*+|`+|__|<\/?(?:b|i|u|strong|em|code|font)\b[^>]*>|\p{Cc}(?<![\t\n])(?:\d\d?(?:,\d\d?)?)?/gu;

/** The bridge that a room is in. */
interface Place {
  gateway: string;
  /** Whether its formats use {LABEL}. If not, {label} is free to stand for {CHANNEL}. */
  hasLabels: boolean;
}

function nameFormat(table: Table, { gateway, hasLabels }: Place, report: Report): string | undefined {
  const written = table.text('RemoteNickFormat');
  if (!written) return undefined;
  const note = (text: string) => report.add('changed', table.path, `RemoteNickFormat ${text}`);
  const plain = written.replace(STYLING, '');
  if (plain !== written) note('is without its styling, since a name is only text');
  const known = new Map([
    ...PLACEHOLDERS,
    ['GATEWAY', gateway],
    ...(hasLabels ? [] : [['CHANNEL', '{label}'] as const]),
  ]);
  const format = plain
    .replace(/([[(<]?)\{([A-Z]+)\}([\])>]?)/g, (_, open: string, word: string, close: string) => {
      const value = known.get(word);
      if (value === undefined) note(`is without {${word}}`);
      return value === undefined && open && close ? '' : open + (value ?? '') + close;
    })
    .replace(/\s+/g, ' ')
    .trim();
  const fault = RULES.name_format.safeParse(format).error?.issues[0]?.message;
  if (fault) report.add('lost', table.path, `RemoteNickFormat (${fault})`);
  return fault ? undefined : format;
}

/** An account's rules, for each of its rooms. matterbridge reads some from the source, and some from the destination. */
export function rulesOf(table: Table, place: Place, report: Report): Settings {
  const converted = (key: string, pattern: string, index: number) => {
    const source = fromGoPattern(pattern);
    if (!source) report.add('lost', table.path, `pattern ${index + 1} of ${key}, which JavaScript cannot read`);
    return source ?? [];
  };
  // A phrase counts as its words, as it does in matterbridge.
  const patterns = (key: string) =>
    (table.text(key)?.match(/\S+/g) ?? []).flatMap((pattern, index) => converted(key, pattern, index));
  const replacements = (key: string) =>
    table
      .pairs(key)
      .flatMap(([written, replacement], index) =>
        [converted(key, written, index)]
          .flat()
          .map((pattern) => ({ pattern, with: fromGoReplacement(replacement, pattern) })),
      );
  const mentions = table.words('AllowMention');
  if (mentions && !mentions.includes('users')) report.add('lost', table.path, 'AllowMention; mentions of people ping');
  return {
    name_format: nameFormat(table, place, report),
    joins: table.flag('ShowJoinPart') || undefined,
    mass_pings: mentions?.includes('everyone') || undefined,
    ignore: { names: patterns('IgnoreNicks'), patterns: patterns('IgnoreMessages') },
    replace: replacements('ReplaceMessages'),
    replace_names: replacements('ReplaceNicks'),
  };
}
