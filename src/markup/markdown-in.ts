import { append, type Content, element, type Node } from '../protocol/elements.js';
import { BARE_URL } from './text.js';

/** Reads a platform's `<…>` token, given what is between the brackets. Nothing means that it is text. */
export type TokenReader = (token: string) => Node | undefined;

interface Scope {
  readToken: TokenReader;
  /** The rules that enclose this text. None applies inside itself, which bounds the recursion. */
  within: ReadonlySet<Rule>;
}

interface Rule {
  /** The characters that a match can start with. */
  starts: string;
  pattern: RegExp;
  build(match: RegExpExecArray, inner: (text: string | undefined) => Content, scope: Scope): Node | undefined;
}

const style = (starts: string, type: string, pattern: RegExp): Rule => ({
  starts,
  pattern,
  build: (match, inner) => element(type, {}, inner(match[1])),
});

// Chat Markdown is not CommonMark: `__` underlines, every line break counts, and markers may be padded.
const RULES: Rule[] = [
  { starts: '\\', pattern: /\\([^0-9A-Za-z\s])/y, build: (match) => match[1] },
  {
    starts: '`',
    pattern: /```(?:([\w+#.-]*)\n)?(.+?)\n?```\n?/sy,
    build: ([, lang, code = '']) => element('code-block', { lang: lang || undefined }, [code]),
  },
  {
    starts: '`',
    pattern: /``(?: (.+?) |(.+?))``(?!`)|`([^`]+)`/sy,
    build: ([, padded, double, single]) => element('code', {}, [padded ?? double ?? single ?? '']),
  },
  style('>', 'blockquote', /(?<=^|\n)>>> (.+)/sy),
  {
    starts: '>',
    pattern: /(?<=^|\n)(?:> [^\n]*(?:\n|$))+/y,
    build: ([lines], inner) => element('blockquote', {}, inner(lines.replace(/\n$/, '').replace(/(^|\n)> /g, '$1'))),
  },
  style('#', 'b', /(?<=^|\n)#{1,3} +([^\n]+)/y),
  style('-', 'sub', /(?<=^|\n)-# +([^\n]+)/y),
  { starts: '<', pattern: /<(https?:\/\/[^\s<>]+)>/y, build: (match) => match[1] },
  { starts: '<', pattern: /<([^<>\n]{1,120})>/y, build: ([, token = ''], _inner, scope) => scope.readToken(token) },
  { starts: 'h', pattern: new RegExp(BARE_URL.source, 'y'), build: ([url]) => url },
  {
    starts: '[',
    pattern: /\[([^[\]\n]+)\]\((?:<(https?:\/\/[^\s>]+)>|(https?:\/\/(?:[^\s()]|\([^\s()]*\))+))\)/y,
    build: ([, label, bracketed, bare], inner) => element('a', { href: bracketed ?? bare }, inner(label)),
  },
  style('|', 'spl', /\|\|((?:\\.|[^\\])+?)\|\|/sy),
  style('~', 's', /~~((?:\\.|[^\\])+?)~~/sy),
  style('*', 'b', /\*\*((?:\\.|[^\\])+?)\*\*(?!\*)/sy),
  style('_', 'u', /__((?:\\.|[^\\])+?)__(?!_)/sy),
  style('*', 'i', /\*(?=\S)((?:\*\*|\\.|[^*\\])+?)(?<=\S)\*(?!\*)/sy),
  style('_', 'i', /(?<![\p{L}\p{N}])_((?:\\.|[^_\\])+?)_(?![\p{L}\p{N}])/suy),
];

function readAt(text: string, position: number, scope: Scope): { node: Node; length: number } {
  const character = text.charAt(position);
  for (const rule of RULES) {
    if (rule.starts !== character || scope.within.has(rule)) continue;
    rule.pattern.lastIndex = position;
    const match = rule.pattern.exec(text);
    if (!match) continue;
    const inner = (source = '') => read(source, { ...scope, within: new Set(scope.within).add(rule) });
    const node = rule.build(match, inner, scope);
    if (node !== undefined) return { node, length: match[0].length };
  }
  return { node: character, length: 1 };
}

function read(text: string, scope: Scope): Content {
  const nodes: Node[] = [];
  for (let position = 0; position < text.length; ) {
    const { node, length } = readAt(text, position, scope);
    append(nodes, node);
    position += length;
  }
  return nodes;
}

/** Reads chat Markdown as Discord shows it. Meant for text that the platform has limited to a few thousand characters. */
export function fromMarkdown(text: string, readToken: TokenReader = () => undefined): Content {
  return read(text, { readToken, within: new Set() });
}
