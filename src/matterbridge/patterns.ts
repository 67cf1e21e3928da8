// Go's regular expressions and replacements, as JavaScript writes them.

const POSIX = new Map(
  Object.entries({
    alnum: '0-9A-Za-z',
    alpha: 'A-Za-z',
    ascii: '\\x00-\\x7f',
    blank: '\\t ',
    cntrl: '\\x00-\\x1f\\x7f',
    digit: '0-9',
    graph: '!-~',
    lower: 'a-z',
    print: ' -~',
    punct: '!-\\/:-@\\[-`\\{-~',
    space: '\\t-\\r ',
    upper: 'A-Z',
    word: '\\w',
    xdigit: '0-9A-Fa-f',
  }),
);
const ESCAPE = String.raw`\\(?:[pPx]\{[^}]*\}|[pP][A-Z]|[^])`;
const IN_CLASS = new RegExp(String.raw`\[:\^?\w+:\]|${ESCAPE}|[^]`, 'gu');
const CLASS = String.raw`\[\^?\]?(?:\[:\^?\w+:\]|\\[^]|[^\]\\])*\]`;
const TOKEN = new RegExp(String.raw`\\Q[^]*?(?:\\E|$)|${ESCAPE}|${CLASS}|\(\?P<|\{\d+(?:,\d*)?\}|[^]`, 'gu');
const LEADING_FLAGS = /^\(\?([ims]+)\)/;

const literally = (text: string) => text.replace(/[$()*+./?[\\\]^{|}]/g, '\\$&');

function fromEscape(token: string): string {
  const [, letter = '', braced, bare] = /^\\(.)(?:\{(.*)\}|(.))?$/su.exec(token) ?? [];
  const name = braced ?? bare;
  if (letter === 'x' && braced) return `\\u{${braced}}`;
  if (name && /p/i.test(letter)) return `\\${letter}{${name.length > 2 && name !== 'Any' ? 'Script=' : ''}${name}}`;
  if (letter === 'a') return '\\x07';
  // JavaScript refuses an escape that is not needed.
  return /[A-Za-z\d]/.test(letter) ? token : letter === '-' ? '\\x2d' : literally(letter);
}

function fromClass(token: string): string {
  const [, negation = '', members = ''] = /^\[(\^?)(.*)\]$/su.exec(token) ?? [];
  const converted = members.replace(IN_CLASS, (member, index: number) => {
    if (member.startsWith('\\')) return fromEscape(member);
    // Go takes a hyphen beside a class such as \w for itself.
    const isBesideClass = /\\[dswDSW]$/.test(members.slice(0, index)) || /^\\[dswDSW]/.test(members.slice(index + 1));
    if (member === '-' && isBesideClass) return '\\x2d';
    return member.length > 2 ? (POSIX.get(member.slice(2, -2)) ?? '\\Z') : literally(member);
  });
  return `[${negation}${converted}]`;
}

/** Undefined if it is malformed, or needs what JavaScript lacks, such as flags for a part. */
export function fromGoPattern(pattern: string): string | undefined {
  const flags = LEADING_FLAGS.exec(pattern)?.[1] ?? '';
  const plain = new Map([
    ['(?P<', '(?<'],
    ['\\A', '^'],
    ['\\z', '$'],
    ['.', flags.includes('s') ? '[^]' : '.'],
    ['^', flags.includes('m') ? '(?<![^\\n])' : '^'],
    ['$', flags.includes('m') ? '(?![^\\n])' : '$'],
  ]);
  const source = pattern.replace(LEADING_FLAGS, '').replace(TOKEN, (token) => {
    if (token.startsWith('\\Q')) return literally(token.slice(2).replace(/\\E$/, ''));
    if (/^[\]{}]$/.test(token)) return literally(token);
    return plain.get(token) ?? (token[0] === '\\' ? fromEscape(token) : /^\[./s.test(token) ? fromClass(token) : token);
  });
  try {
    // Newer versions of Node know flags for a part, but the config has to load on all.
    if (/(?<!\\)\(\?[ims-]+:/.test(source) || !new RegExp(source, 'u')) return undefined;
  } catch {
    return undefined;
  }
  return `${flags.includes('i') ? '(?i)' : ''}${source || '(?:)'}`;
}

/** `pattern` is as `fromGoPattern` gives it. In Go, `$1st` names a group "1st", and a missing group is empty. */
export function fromGoReplacement(replacement: string, pattern: string): string {
  const groups = new RegExp(`|${pattern.replace(/^\(\?i\)/, '')}`, 'u').exec('');
  return replacement.replace(/\$(?:\$|\{(\w+)\}|(\w+))?/g, (_, braced?: string, bare?: string) => {
    const name = braced ?? bare;
    if (name === undefined) return '$$';
    if (!/^(0|[1-9]\d*)$/.test(name)) return name in (groups?.groups ?? {}) ? `$<${name}>` : '';
    if (name === '0') return '$&';
    // With two digits, a digit that follows is not taken for part of the number.
    return Number(name) < (groups?.length ?? 0) ? `$${braced ? name.padStart(2, '0') : name}` : '';
  });
}
