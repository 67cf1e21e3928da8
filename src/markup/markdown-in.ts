import { append, type Content, element, type Node } from '../protocol/elements.js';
import { heading, listItem } from './blocks.js';
import type { Flavour } from './markdown.js';
import { BARE_URL } from './text.js';

/** Reads a platform's own token, such as `<@1>`, given without its brackets. Nothing means that it is text. */
export type TokenReader = (token: string) => Node | undefined;

interface Scope {
  rules: ReadonlyMap<string, Rule[]>;
  readToken: TokenReader;
  /** The rules that enclose this text. None applies inside itself, which bounds the recursion. */
  within: ReadonlySet<Rule>;
}

type Inner = (text: string | undefined) => Content;

interface Rule {
  /** The characters that a match can start with. */
  starts: string;
  pattern: RegExp;
  /** Given if the pattern searches to the end of the text for what closes this. Such a search fails only once. */
  opener?: string;
  only?: Flavour;
  build(match: RegExpExecArray, inner: Inner, scope: Scope): Node | Content | undefined;
}

const style = (opener: string, type: string, pattern: RegExp, more: Partial<Rule> = {}): Rule => ({
  starts: opener.charAt(0),
  pattern,
  opener: opener.length > 1 ? opener : undefined,
  build: (match, inner) => element(type, {}, inner(match[1])),
  ...more,
});

function readList([lines]: RegExpExecArray, inner: Inner): Content {
  const levels: { indent: number; number: number | undefined }[] = [];
  return [...lines.matchAll(/^( *)(?:[-*]|(\d+)\.) +([^\n]+)/gm)].map(([, spaces = '', written, text]) => {
    while ((levels.at(-1)?.indent ?? 0) > spaces.length) levels.pop();
    const before = levels.at(-1)?.indent === spaces.length ? levels.pop()?.number : undefined;
    // Only the first number of a list counts.
    const number = written === undefined ? undefined : before === undefined ? Number(written) : before + 1;
    return listItem(
      { depth: levels.push({ indent: spaces.length, number }) - 1, number: number?.toString() },
      inner(text),
    );
  });
}

const quote = (only: Flavour, pattern: RegExp): Rule => ({
  starts: '>',
  only,
  pattern,
  build: ([lines], inner) => element('blockquote', {}, inner(lines.replace(/\n$/, '').replace(/(^|\n)> ?/g, '$1'))),
});

const RULES: Rule[] = [
  { starts: '\\', pattern: /\\([^0-9A-Za-z\s])/y, build: (match) => match[1] },
  {
    starts: '`',
    opener: '```',
    pattern: /```(?:([\w+#.-]*)\n)?(.+?)\n?```\n?/sy,
    build: ([, lang, code = '']) => element('code-block', { lang: lang || undefined }, [code]),
  },
  {
    starts: '`',
    opener: '``',
    pattern: /``(.+?)``(?!`)/sy,
    build: ([, code = '']) => element('code', {}, [/^ (.+) $/s.exec(code)?.[1] ?? code]),
  },
  { starts: '`', pattern: /`([^`]+)`/y, build: ([, code = '']) => element('code', {}, [code]) },
  style('>', 'blockquote', /(?<=^|\n)>>> (.+)/sy, { only: 'discord' }),
  quote('discord', /(?<=^|\n)(?:> [^\n]*(?:\n|$))+/y),
  quote('commonmark', /(?<=^|\n)(?:>[^\n]*(?:\n|$))+/y),
  {
    starts: '#',
    pattern: /(?<=^|\n)(#{1,3}) +(\S[^\n]*)\n?/y,
    build: ([, signs = '', text], inner) => heading(signs.length, inner(text)),
  },
  {
    starts: '#',
    only: 'commonmark',
    pattern: /(?<=^|\n)#{4,6} +(\S[^\n]*)\n?/y,
    build: ([, text], inner) => heading(3, inner(text)),
  },
  style('-', 'sub', /(?<=^|\n)-# +([^\n]+)/y, { only: 'discord' }),
  { starts: ' -*0123456789', pattern: /(?<=^|\n)(?: *(?:[-*]|\d{1,8}\.) +\S[^\n]*(?:\n|$))+/y, build: readList },
  { starts: '<', pattern: /<(https?:\/\/[^\s<>]+)>/y, build: (match) => match[1] },
  { starts: '<', pattern: /<([^<>\n]{1,120})>/y, build: ([, token = ''], _inner, scope) => scope.readToken(token) },
  {
    starts: ':',
    only: 'commonmark',
    pattern: /:\w{1,64}:/y,
    build: ([token], _inner, scope) => scope.readToken(token),
  },
  { starts: '@', pattern: /@[a-z]{1,16}\b/y, build: ([token], _inner, scope) => scope.readToken(token) },
  { starts: 'h', pattern: new RegExp(BARE_URL.source, 'y'), build: ([url]) => url },
  {
    starts: '[',
    pattern: /\[([^[\]\n]+)\]\((?:<(https?:\/\/[^\s<>]+)>|(https?:\/\/(?:[^\s()]|\([^\s()]*\))+))\)/y,
    build: ([, label, bracketed, bare], inner) => element('a', { href: bracketed ?? bare }, inner(label)),
  },
  style('||', 'spl', /\|\|((?:\\.|[^\\])+?)\|\|/sy),
  style('~~', 's', /~~((?:\\.|[^\\])+?)~~/sy),
  style('**', 'b', /\*\*((?:\\.|[^\\])+?)\*\*(?!\*)/sy),
  style('__', 'u', /__((?:\\.|[^\\])+?)__(?!_)/sy, { only: 'discord' }),
  style('_', 'b', /(?<![\p{L}\p{N}_])__((?:\\.|[^_\\])+?)__(?![\p{L}\p{N}_])/suy, { only: 'commonmark' }),
  style('*', 'i', /\*(?=[^\s*]|\*\*[^*])((?:\*\*(?!\*\*)|\\.|[^*\\])+?)(?<=\S)\*(?!\*)/sy),
  style('_', 'i', /(?<![\p{L}\p{N}])_((?:\\.|[^_\\])+?)_(?![\p{L}\p{N}])/suy),
];

function rulesOf(flavour: Flavour): Scope['rules'] {
  const rules = new Map<string, Rule[]>();
  for (const rule of RULES.filter(({ only = flavour }) => only === flavour)) {
    for (const character of rule.starts) rules.set(character, [...(rules.get(character) ?? []), rule]);
  }
  return rules;
}

const FLAVOURS = { discord: rulesOf('discord'), commonmark: rulesOf('commonmark') };

function read(text: string, scope: Scope): Content {
  const nodes: Node[] = [];
  const spent = new Set(scope.within);
  const readAt = (position: number): number => {
    for (const rule of scope.rules.get(text.charAt(position)) ?? []) {
      if (spent.has(rule)) continue;
      rule.pattern.lastIndex = position;
      const match = rule.pattern.exec(text);
      if (!match && rule.opener && text.startsWith(rule.opener, position)) spent.add(rule);
      const inner = (source = '') => read(source, { ...scope, within: new Set(scope.within).add(rule) });
      const built = match ? rule.build(match, inner, scope) : undefined;
      if (!match || built === undefined) continue;
      for (const node of [built].flat()) append(nodes, node);
      return match[0].length;
    }
    append(nodes, text.charAt(position));
    return 1;
  };
  for (let position = 0; position < text.length; ) position += readAt(position);
  return nodes;
}

/** Reads chat Markdown, in which every line break counts. */
export function fromMarkdown(
  text: string,
  readToken: TokenReader = () => undefined,
  flavour: Flavour = 'discord',
): Content {
  return read(text, { rules: FLAVOURS[flavour], readToken, within: new Set() });
}
