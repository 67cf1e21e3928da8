import { attribute, type Content, type Element, type Node } from '../protocol/elements.js';
import { quoteLines } from './plain.js';
import { joinLines, labelOf, rawText, simplify } from './simplify.js';
import { splitAtUrls } from './text.js';

/** Writes a mention natively. Where it returns nothing, the mention becomes text. */
export type MentionWriter = (node: Element) => string | undefined;

const MARKERS: Record<string, string> = { b: '**', i: '*', u: '__', s: '~~', spl: '||' };
const ZERO_WIDTH_SPACE = '\u200b';
const INLINE_SYNTAX = /[\\*_~`|]|<(?=[@#:/]|[a-z]+:|$)|(?<=\])\(/g;
const INLINE_SYNTAX_OR_BRACKET = new RegExp(`${INLINE_SYNTAX.source}|\\[`, 'g');
const LINE_SYNTAX = /^( *)(>|#{1,3} |-#? )/;

function escapeLine(line: string, atLineStart: boolean): string {
  const syntax = line.includes('](') ? INLINE_SYNTAX_OR_BRACKET : INLINE_SYNTAX;
  const pieces = splitAtUrls(line);
  const escaped = pieces
    .map((piece, index) => {
      if (index % 2 === 0) return piece.replace(syntax, '\\$&');
      // A backslash inside or right after an address would become part of it. Brackets say where it ends.
      const touchesBracket = pieces[index - 1]?.endsWith('<') || /^\S*[<>]/.test(pieces[index + 1] ?? '');
      return touchesBracket ? `<${piece}>` : piece;
    })
    .join('');
  return atLineStart ? escaped.replace(LINE_SYNTAX, '$1\\$2') : escaped;
}

/** Markers only count when they touch the text, so white space moves outside them. */
function enclose(marker: string, inner: string): string {
  const core = inner.trim();
  if (core === '') return inner;
  const start = inner.indexOf(core);
  return inner.slice(0, start) + marker + core + marker + inner.slice(start + core.length);
}

/** Code has no escapes: backticks in a row are parted by an invisible character instead. */
function partBackticks(code: string): string {
  return code.replace(/`(?=`|$)/g, `\`${ZERO_WIDTH_SPACE}`);
}

function renderElement(node: Element, mention: MentionWriter): string {
  switch (node.type) {
    case 'at':
    case 'sharp':
      return mention(node) ?? escapeLine(labelOf(node), false);
    case 'code': {
      const code = rawText(node.children);
      return code.includes('`') ? `\`\` ${partBackticks(code)} \`\`` : `\`${code}\``;
    }
    case 'code-block':
      return `\`\`\`${attribute(node, 'lang') ?? ''}\n${partBackticks(rawText(node.children))}\n\`\`\``;
  }
  const inner = render(node.children, mention);
  if (node.type === 'blockquote') return quoteLines(inner);
  if (node.type === 'a') {
    const href = attribute(node, 'href') ?? '';
    // Clients refuse to mask a link with a label like these.
    if (/[[\]\n]|:\/\//.test(inner) || !href.startsWith('http')) return `${inner} (${escapeLine(href, false)})`;
    return `[${inner}](<${href.replace(/[<>\\]/g, encodeURIComponent)}>)`;
  }
  const marker = MARKERS[node.type];
  return marker ? enclose(marker, inner) : inner;
}

function render(content: Content, mention: MentionWriter): string {
  let previous = '';
  return joinLines(content, (node: Node, atLineStart) => {
    const piece =
      typeof node === 'string'
        ? node
            .split('\n')
            .map((line, index) => escapeLine(line, atLineStart || index > 0))
            .join('\n')
        : renderElement(node, mention);
    // Markers of neighbouring styles would run together into another marker.
    const touches = /[*_~|`]/.test(piece.charAt(0)) && previous.endsWith(piece.charAt(0));
    previous = piece;
    return touches ? ZERO_WIDTH_SPACE + piece : piece;
  });
}

/** Writes chat Markdown as Discord reads it. Text never turns into markup. */
export function toMarkdown(content: Content, mention: MentionWriter = () => undefined): string {
  return render(simplify(content), mention);
}
