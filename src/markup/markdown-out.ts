import { attribute, type Content, type Element, type Node } from '../protocol/elements.js';
import { itemOf } from './blocks.js';
import { isAtom, labelOf } from './labels.js';
import { type Flavour, ZERO_WIDTH_SPACE } from './markdown.js';
import { escapeLine } from './markdown-escape.js';
import { quoteLines } from './plain.js';
import { isBlock, joinLines, rawText, simplify } from './simplify.js';

/** Writes a mention, emoji or time natively. Where it returns nothing, that becomes text. */
export type TokenWriter = (node: Element) => string | undefined;

const MARKERS: Record<string, string> = { b: '**', i: '*', u: '__', s: '~~', spl: '||' };
const PUNCTUATION = /[\p{P}\p{S}]/u;
/** As it is escaped. It has to move outside a style's markers, where it would make the line code. */
const INDENT = new RegExp(`^${ZERO_WIDTH_SPACE}[ \\t]+`);
const WORDLIKE = /[^\s\p{P}]/u;

/** Whether something other than white space or punctuation may touch a style on each side. */
interface Edges {
  before: boolean;
  after: boolean;
}

const FREE: Edges = { before: false, after: false };

/**
 * Markers only count when they touch the text, so white space moves outside them. CommonMark also sees none between a
 * word and punctuation.
 */
function enclose(marker: string, inner: string, { before, after }: Edges): string {
  const core = inner.trim();
  if (core === '') return inner;
  const start = inner.length - inner.trimStart().length;
  const guard = (touches: boolean, edge: string) =>
    touches && marker !== '||' && PUNCTUATION.test(edge) ? ZERO_WIDTH_SPACE : '';
  const guarded =
    guard(before && start === 0, [...core.slice(0, 2)][0] ?? '') +
    core +
    guard(after && inner.endsWith(core), [...core.slice(-2)].at(-1) ?? '');
  return inner.slice(0, start) + marker + guarded + marker + inner.slice(start + core.length);
}

/** Code has no escapes: backticks in a row are parted by an invisible character instead. */
function partBackticks(code: string): string {
  return code.replace(/`(?=`|$)/g, `\`${ZERO_WIDTH_SPACE}`);
}

const isItem = (node: Node | undefined) => typeof node === 'object' && node.type === 'li';

/** CommonMark runs a line on into the list or quote above it, and lets few lists start inside a paragraph. */
function needsBlankLine(before: Node | undefined, node: Node): boolean {
  if (isItem(node)) return before !== undefined && !isItem(before);
  return isItem(before) || (typeof before === 'object' && before.type === 'blockquote');
}

class Writer {
  private readonly isCommonMark: boolean;

  constructor(
    private readonly writeToken: TokenWriter,
    private readonly flavour: Flavour,
  ) {
    this.isCommonMark = flavour === 'commonmark';
  }

  render(content: Content, outer = FREE): string {
    let previous = '';
    let depth = -1;
    return joinLines(content, (node, atLineStart, index) => {
      const [before, after] = [content[index - 1], content[index + 1]];
      // An item can be only one level below the one before it.
      depth = typeof node === 'object' && isItem(node) ? Math.min(depth + 1, itemOf(node).depth) : -1;
      const edges = this.isCommonMark && {
        before:
          before === undefined
            ? outer.before
            : typeof before === 'object' || WORDLIKE.test(before.slice(-1)) || previous.at(-2) === '\\',
        after: after === undefined ? outer.after : typeof after === 'object' || WORDLIKE.test(after.charAt(0)),
      };
      let piece = typeof node === 'string' ? this.text(node, atLineStart) : this.element(node, depth, edges || FREE);
      if (this.isCommonMark && needsBlankLine(before, node) && !piece.startsWith('\n')) piece = `\n${piece}`;
      // Markers of neighbouring styles would run together into another marker.
      const touches = /[*_~|`]/.test(piece.charAt(0)) && previous.endsWith(piece.charAt(0)) && !atLineStart;
      previous = piece;
      return touches ? ZERO_WIDTH_SPACE + piece : piece;
    });
  }

  private text(text: string, atLineStart: boolean): string {
    return text
      .split('\n')
      .map((line, index) => escapeLine(line, atLineStart || index > 0, this.flavour))
      .join('\n');
  }

  private element(node: Element, depth: number, edges: Edges): string {
    if (isAtom(node)) return this.writeToken(node) ?? this.text(labelOf(node), false);
    if (node.type === 'code' || node.type === 'code-block') return this.code(node);
    const inner = this.render(node.children, isBlock(node) ? FREE : edges);
    switch (node.type) {
      case 'blockquote':
        return quoteLines(inner);
      case 'h1':
      case 'h2':
      case 'h3':
        return `${'#'.repeat(Number(node.type[1]))} ${inner.trim().replaceAll('\n', ' ')}`;
      case 'li': {
        const { number } = itemOf(node);
        const marker = `${' '.repeat(depth * (this.isCommonMark ? 4 : 2))}${number ? `${number}.` : '-'} `;
        return marker + inner.trim().replaceAll('\n', `\n${' '.repeat(marker.length)}`);
      }
      case 'a':
        return this.link(attribute(node, 'href') ?? '', inner);
    }
    const marker = this.isCommonMark && node.type === 'u' ? undefined : MARKERS[node.type];
    if (!marker) return inner;
    // In CommonMark no style outlasts its paragraph.
    const paragraphs = this.isCommonMark ? inner.split('\n\n').map((text) => text.replace(INDENT, ' ')) : [inner];
    return paragraphs.map((paragraph) => enclose(marker, paragraph, edges)).join('\n\n');
  }

  private code(node: Element): string {
    const code = rawText(node.children);
    if (node.type === 'code-block') return `\`\`\`${attribute(node, 'lang') ?? ''}\n${partBackticks(code)}\n\`\`\``;
    const span = (text: string) => (text.includes('`') ? `\`\` ${partBackticks(text)} \`\`` : text && `\`${text}\``);
    return this.isCommonMark ? code.split('\n').map(span).join('\n') : span(code);
  }

  private link(href: string, label: string): string {
    // Clients refuse to mask a link with a label like these.
    if (/[[\]\n]|:\/\//.test(label) || !href.startsWith('http')) return `${label} (${this.text(href, false)})`;
    return `[${label}](<${href.replace(/[<>\\]/g, encodeURIComponent)}>)`;
  }
}

/** Text never turns into markup. */
export function toMarkdown(
  content: Content,
  writeToken: TokenWriter = () => undefined,
  flavour: Flavour = 'discord',
): string {
  return new Writer(writeToken, flavour).render(simplify(content));
}
