import { append, attribute, type Content, type Element, element, isMedia, type Node } from '../protocol/elements.js';
import { flattenList, heading, itemOf, listItem, readItem } from './blocks.js';
import { describeFile } from './labels.js';
import { isLinkable, singleLine } from './text.js';
import { momentOf } from './time.js';

const STYLE_OF = new Map(
  Object.entries({
    b: 'b',
    strong: 'b',
    i: 'i',
    em: 'i',
    u: 'u',
    ins: 'u',
    s: 's',
    del: 's',
    spl: 'spl',
    sup: 'sup',
    sub: 'sub',
  }),
);
const PARAGRAPHS = /^(p|message|h[1-6]|[uo]l|li)$/;
const BLOCKS = new Set(['blockquote', 'code-block', 'h1', 'h2', 'h3', 'li']);
/** A longer address is written as text, which can be split. */
const LONGEST_LINK = 1000;

export function isBlock(node: Node | undefined): boolean {
  return typeof node === 'object' && BLOCKS.has(node.type);
}

/** The text of a tree with no regard for its meaning, as code shows it. */
export function rawText(content: Content): string {
  return content
    .map((node) => (typeof node === 'string' ? node : node.type === 'br' ? '\n' : rawText(node.children)))
    .join('');
}

function link(href: string, label: Content): Content {
  if (label.length === 0 || rawText(label) === href) return [href];
  return isLinkable(href) && href.length <= LONGEST_LINK ? [element('a', { href }, label)] : [...label, ` (${href})`];
}

function simplifyParagraph(node: Element, active: ReadonlySet<string>): Content {
  const level = /^[1-3]$/.exec(attribute(node, 'heading') ?? '')?.[0];
  const isInline = [...active].some((type) => type !== 'blockquote');
  if (isInline || (!level && !attribute(node, 'list'))) return simplifyWithin(node.children, active);
  const content = simplifyWithin(node.children, new Set(active).add(level ? 'b' : 'li'));
  // A block inside a heading or an item goes after it.
  const firstBlock = content.findIndex(isBlock);
  const own = firstBlock < 0 ? content : content.slice(0, firstBlock);
  const block = level ? element(`h${level}`, {}, own) : readItem(node, own);
  return block?.children.length ? [block, ...content.slice(own.length)] : content;
}

function simplifyElement(node: Element, active: ReadonlySet<string>): Content {
  const inner = (type?: string) => simplifyWithin(node.children, type ? new Set(active).add(type) : active);
  const wrap = (type: string) => {
    const children = inner(type);
    return active.has(type) || children.length === 0 ? children : [element(type, {}, children)];
  };
  const style = STYLE_OF.get(node.type);
  if (style) return wrap(style);
  if (isMedia(node)) return [describeFile(node)];
  if (/^h[1-6]$/.test(node.type)) return simplifyParagraph(heading(Number(node.type[1]), node.children), active);
  switch (node.type) {
    case 'p':
      return simplifyParagraph(node, active);
    case 'ul':
    case 'ol':
      return simplifyWithin(flattenList(node), active);
    case 'li':
      return simplifyParagraph(listItem(itemOf(node), node.children), active);
    case 'time':
      return momentOf(node) ? [element('time', node.attrs)] : inner();
    case 'br':
      return ['\n'];
    case 'blockquote':
    case 'quote':
      return wrap('blockquote');
    case 'code':
    case 'code-block': {
      const code = (attribute(node, 'content') ?? rawText(node.children)).toWellFormed();
      const lang = attribute(node, 'lang')?.match(/^[\w+#.-]{1,32}$/)?.[0];
      return code ? [element(node.type, { lang }, [code])] : [];
    }
    case 'a':
    case 'button': {
      const href = attribute(node, 'href');
      return href && !active.has('a') ? link(href, inner('a')) : inner();
    }
    case 'at':
    case 'sharp':
    case 'emoji':
      return [element(node.type, node.attrs)];
    case 'author': {
      const name = attribute(node, 'name') ?? (rawText(node.children) || attribute(node, 'id'));
      return name ? [`${singleLine(name)}: `] : [];
    }
    default:
      return inner();
  }
}

function simplifyWithin(content: Content, active: ReadonlySet<string>): Content {
  const result: Node[] = [];
  let atLineStart = true;
  let wantsNewLine = false;
  for (const node of content) {
    const ownLine = typeof node !== 'string' && (PARAGRAPHS.test(node.type) || isMedia(node));
    wantsNewLine ||= ownLine;
    for (const piece of typeof node === 'string' ? [node.toWellFormed()] : simplifyElement(node, active)) {
      if (piece === '') continue;
      const breaksItself = isBlock(piece) || (typeof piece === 'string' && piece.startsWith('\n'));
      if (wantsNewLine && !atLineStart && !breaksItself) append(result, '\n');
      append(result, piece);
      wantsNewLine = false;
      atLineStart = isBlock(piece) || (typeof piece === 'string' && piece.endsWith('\n'));
    }
    wantsNewLine ||= ownLine;
  }
  return result;
}

/**
 * Reduces any tree to what renderers know: text with line breaks; b, i, u, s, spl, sup, sub, a and code; at, sharp,
 * emoji and time; and the blocks code-block, blockquote, h1 to h3 and li, which stands alone with its depth and number.
 * No style nests in itself, and everything else becomes readable text.
 */
export function simplify(content: Content): Content {
  return simplifyWithin(content, new Set());
}

/** Joins rendered nodes for a format in which a block needs lines of its own. */
export function joinLines(
  content: Content,
  render: (node: Node, atLineStart: boolean, index: number) => string,
): string {
  const pieces: string[] = [];
  content.forEach((node, index) => {
    const needsBreak = index > 0 && (isBlock(node) || isBlock(content[index - 1])) && !pieces.at(-1)?.endsWith('\n');
    if (needsBreak) pieces.push('\n');
    pieces.push(render(node, pieces.at(-1)?.endsWith('\n') ?? true, index));
  });
  return pieces.join('');
}
