import {
  attribute,
  type Content,
  isAtom,
  isBlock,
  isMassPing,
  labelOf,
  type Node,
  simplify,
  ZERO_WIDTH_SPACE,
} from '../../src/kit/index.js';
import { DIRECTIVES, FENCE, isSpace } from './styling.js';

export const ACTION = '/me ';

export interface Body {
  text: string;
  /** If not, the stanza says so, and the text needs no invisible characters. */
  isStyled: boolean;
}

/** A word, or the white space between two. */
interface Token {
  text: string;
  styles: readonly string[];
}

function tokensOf(node: Node, styles: readonly string[]): Token[] {
  if (typeof node === 'string') {
    return (node.match(/\n|[^\n\P{White_Space}]+|\P{White_Space}+/gu) ?? []).map((text) => ({ text, styles }));
  }
  // A client notifies whoever sees their nick.
  if (isAtom(node)) return tokensOf(labelOf(node).slice(node.type === 'at' && !isMassPing(node) ? 1 : 0), styles);
  const inner = node.children.flatMap((child) => tokensOf(child, [...styles, node.type]));
  const lineBreak = isBlock(node) ? tokensOf('\n', []) : [];
  return [...lineBreak, ...inner, ...lineBreak];
}

const textOf = (tokens: Token[]) => tokens.map(({ text }) => text).join('');

/** Styling has no escapes, and no span within a word. Where it cannot show a style, the text goes without. */
function writeSpans(line: Token[]): string {
  let [written, mayOpen] = ['', true];
  const writeText = (tokens: Token[], isCode = false) => {
    for (const { text } of tokens) {
      const looksStyled = !isCode && mayOpen && (DIRECTIVES.has(text[0] ?? '') || (!written && text[0] === '>'));
      written += looksStyled ? ZERO_WIDTH_SPACE + text : text;
      mayOpen = isSpace(text);
    }
  };
  const write = (tokens: Token[], [directive, ...inner]: [string, string][]): void => {
    if (!directive) {
      writeText(tokens);
      return;
    }
    const [mark, style] = directive;
    for (let start = 0, end = 0; start < tokens.length; start = end) {
      const has = (at: number) => tokens[at]?.styles.includes(style);
      while (has(end) === has(start)) end++;
      const run = tokens.slice(start, end);
      const first = run.findIndex(({ text }) => !isSpace(text));
      const last = run.findLastIndex(({ text }) => !isSpace(text));
      if (!has(start) || first < 0 || !(mayOpen || first > 0) || textOf(run).includes(mark)) {
        write(run, inner);
        continue;
      }
      writeText(run.slice(0, first));
      written += mark;
      if (style === 'code') writeText(run.slice(first, last + 1), true);
      else write(run.slice(first, last + 1), inner);
      [written, mayOpen] = [written + mark, false];
      writeText(run.slice(last + 1));
    }
  };
  write(line, [...DIRECTIVES]);
  return written;
}

function writeLines(content: Content): string[] {
  const lines: string[] = [];
  let line: Token[] | undefined;
  const endLine = () => {
    lines.push(writeSpans(line ?? []));
    line = undefined;
  };
  for (const node of content) {
    if (typeof node === 'string' || !isBlock(node)) {
      for (const token of tokensOf(node, [])) {
        line ??= [];
        if (token.text === '\n') endLine();
        else line.push(token);
      }
      continue;
    }
    if (line) endLine();
    if (node.type === 'code-block') {
      const code = textOf(node.children.flatMap((child) => tokensOf(child, []))).split('\n');
      const defused = code.map((text) => (text.startsWith(FENCE) ? ZERO_WIDTH_SPACE + text : text));
      lines.push(FENCE + (attribute(node, 'lang') ?? ''), ...defused, FENCE);
    } else {
      lines.push(...writeLines(node.children).map((text) => (node.type === 'blockquote' ? `> ${text}` : text)));
    }
  }
  if (line) endLine();
  return lines;
}

export function toBody(content: Content, isAction = false): Body {
  const nodes = simplify(content);
  const isStyled = nodes.some((node) => typeof node !== 'string' && !isAtom(node));
  const text = (
    isStyled ? writeLines(nodes).join('\n') : textOf(nodes.flatMap((node) => tokensOf(node, [])))
  ).trimEnd();
  if (isAction) return { text: ACTION + text, isStyled };
  return { text: text.startsWith(ACTION) ? ZERO_WIDTH_SPACE + text : text, isStyled };
}

/** A server ends the stream at a stanza that is too large, and counts it as it was sent. */
export function sizeInXml(content: Content): number {
  return Buffer.byteLength(toBody(content).text.replace(/[&<>]/g, '&amp;'));
}
