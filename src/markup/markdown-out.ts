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
const PUNCTUATION = '[\\p{P}\\p{S}]';
const OPENS_ON_PUNCTUATION = new RegExp(`^([*~]+)(?![*~])(?=${PUNCTUATION})`, 'u');
const CLOSES_ON_PUNCTUATION = new RegExp(`(?<=${PUNCTUATION})(?<![*~])([*~]{1,5})$`, 'u');
/** As it is escaped. It has to move outside a style's markers, where it would make the line code. */
const INDENT = new RegExp(`^${ZERO_WIDTH_SPACE}[ \\t]+`);
const WORDLIKE = /[^\s\p{P}]/u;

/** Markers only count when they touch the text, so white space moves outside them. */
function enclose(marker: string, inner: string): string {
  const core = inner.trim();
  if (core === '') return inner;
  const start = inner.length - inner.trimStart().length;
  return inner.slice(0, start) + marker + core + marker + inner.slice(start + core.length);
}

/** Code has no escapes: backticks in a row are parted by an invisible character instead. */
function partBackticks(code: string): string {
  return code.replace(/`(?=`|$)/g, `\`${ZERO_WIDTH_SPACE}`);
}

const isItem = (node: Node | undefined) => typeof node === 'object' && node.type === 'li';

class Writer {
  private readonly isCommonMark: boolean;

  constructor(
    private readonly writeToken: TokenWriter,
    private readonly flavour: Flavour,
  ) {
    this.isCommonMark = flavour === 'commonmark';
  }

  render(content: Content): string {
    let previous = '';
    let depth = -1;
    return joinLines(content, (node, atLineStart, index) => {
      // An item can be only one level below the one before it.
      depth = typeof node === 'object' && isItem(node) ? Math.min(depth + 1, itemOf(node).depth) : -1;
      let piece = typeof node === 'string' ? this.text(node, atLineStart) : this.element(node, depth);
      if (this.isCommonMark) piece = this.setOff(piece, previous, content[index - 1], node, content[index + 1]);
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

  /** CommonMark runs a line on into the list or quote above, and sees no marker between a word and punctuation. */
  private setOff(piece: string, previous: string, before: Node | undefined, node: Node, after?: Node): string {
    const followsOpenBlock = isItem(before) || (typeof before === 'object' && before.type === 'blockquote');
    const needsBlankLine = isItem(node) ? before !== undefined && !isItem(before) : followsOpenBlock;
    if (needsBlankLine) return piece.startsWith('\n') ? piece : `\n${piece}`;
    if (typeof node === 'string' || isBlock(node)) return piece;
    const opened = WORDLIKE.test(previous.slice(-1))
      ? piece.replace(OPENS_ON_PUNCTUATION, `$1${ZERO_WIDTH_SPACE}`)
      : piece;
    const runsOn = typeof after === 'object' || WORDLIKE.test(after?.charAt(0) ?? '');
    return runsOn ? opened.replace(CLOSES_ON_PUNCTUATION, `${ZERO_WIDTH_SPACE}$1`) : opened;
  }

  private element(node: Element, depth: number): string {
    if (isAtom(node)) return this.writeToken(node) ?? this.text(labelOf(node), false);
    if (node.type === 'code' || node.type === 'code-block') return this.code(node);
    const inner = this.render(node.children);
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
    return paragraphs.map((paragraph) => enclose(marker, paragraph)).join('\n\n');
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
