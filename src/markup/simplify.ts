import { append, attribute, type Content, type Element, element, isMedia, type Node } from '../protocol/elements.js';
import { isLinkable, shorten, singleLine } from './text.js';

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
const PARAGRAPHS = new Set(['p', 'message']);
const BLOCKS = new Set(['blockquote', 'code-block']);
/** A longer address is written as text, which can be split. */
const LONGEST_LINK = 1000;
const LONGEST_LABEL = 200;

export function isBlock(node: Node | undefined): boolean {
  return typeof node === 'object' && BLOCKS.has(node.type);
}

/** How a mention, channel or emoji reads where it cannot be native. */
export function labelOf(node: Element): string {
  const named = attribute(node, 'name') ?? attribute(node, 'role') ?? attribute(node, 'id') ?? 'unknown';
  const name = shorten(singleLine(named), LONGEST_LABEL);
  if (node.type === 'sharp') return `#${name.replace(/^#/, '')}`;
  if (node.type === 'emoji') return `:${name}:`;
  const group = attribute(node, 'type');
  return `@${group === 'all' ? 'everyone' : group === 'here' ? 'here' : name.replace(/^@/, '')}`;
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

function describeMedia(node: Element): string {
  const source = attribute(node, 'src') ?? '';
  const title = shorten(singleLine(attribute(node, 'title') ?? ''), LONGEST_LABEL);
  const kind = node.type === 'img' ? 'image' : node.type;
  if (isLinkable(source)) return title ? `${title}: ${source}` : source;
  return title ? `[${kind}: ${title}]` : `[${kind}]`;
}

function simplifyElement(node: Element, active: ReadonlySet<string>): Content {
  const inner = (type?: string) => simplifyWithin(node.children, type ? new Set(active).add(type) : active);
  const wrap = (type: string) => {
    const children = inner(type);
    return active.has(type) || children.length === 0 ? children : [element(type, {}, children)];
  };
  const style = STYLE_OF.get(node.type);
  if (style) return wrap(style);
  if (isMedia(node)) return [describeMedia(node)];
  switch (node.type) {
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
      return [element(node.type, node.attrs)];
    case 'emoji':
      return [labelOf(node)];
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
    const ownLine = typeof node !== 'string' && (PARAGRAPHS.has(node.type) || isMedia(node));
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
 * Reduces any tree to what renderers know: text with line breaks, b, i, u, s, spl, sup, sub, a, at, sharp, code,
 * code-block and blockquote. No style nests in itself, and everything else becomes readable text.
 */
export function simplify(content: Content): Content {
  return simplifyWithin(content, new Set());
}

/** Joins rendered nodes for a format in which a block needs lines of its own. */
export function joinLines(content: Content, render: (node: Node, atLineStart: boolean) => string): string {
  const pieces: string[] = [];
  content.forEach((node, index) => {
    const needsBreak = index > 0 && (isBlock(node) || isBlock(content[index - 1])) && !pieces.at(-1)?.endsWith('\n');
    if (needsBreak) pieces.push('\n');
    pieces.push(render(node, pieces.at(-1)?.endsWith('\n') ?? true));
  });
  return pieces.join('');
}
