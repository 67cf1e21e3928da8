import { attribute, type Content, type Element, type Node } from '../protocol/elements.js';
import { escapeAttribute, escapeText } from '../protocol/serialize.js';
import { itemOf } from './blocks.js';
import { isAtom, labelOf } from './labels.js';
import { rawText, simplify } from './simplify.js';

export interface HtmlDialect {
  /** The attribute that makes a span a spoiler. */
  spoilerAttribute: string;
  /** The HTML of a native mention or emoji, given its label as HTML. Where there is none, the label stands. */
  writeAtom(node: Element, label: string): string | undefined;
}

function renderNode(node: Node, dialect: HtmlDialect): string {
  if (typeof node === 'string') return escapeText(node).replaceAll('\n', '<br>');
  if (isAtom(node)) {
    const label = escapeAttribute(labelOf(node));
    return dialect.writeAtom(node, label) ?? label;
  }
  if (node.type === 'code-block') {
    const lang = attribute(node, 'lang');
    return `<pre><code${lang ? ` class="language-${lang}"` : ''}>${escapeText(rawText(node.children))}</code></pre>`;
  }
  const inner = render(node.children, dialect);
  if (node.type === 'a') return `<a href="${escapeAttribute(attribute(node, 'href') ?? '')}">${inner}</a>`;
  if (node.type === 'spl') return `<span ${dialect.spoilerAttribute}>${inner}</span>`;
  // What is left after simplifying has the same name in HTML.
  return `<${node.type}>${inner}</${node.type}>`;
}

function render(content: Content, dialect: HtmlDialect): string {
  const pieces: string[] = [];
  const lists: string[] = [];
  const closeTo = (depth: number) => {
    while (lists.length > depth) pieces.push(`</li></${lists.pop()}>`);
  };
  for (const node of content) {
    if (typeof node === 'string' || node.type !== 'li') {
      closeTo(0);
      pieces.push(renderNode(node, dialect));
      continue;
    }
    const { depth: wanted, number } = itemOf(node);
    const [depth, tag] = [Math.min(wanted, lists.length), number ? 'ol' : 'ul'];
    closeTo(lists[depth] === tag ? depth + 1 : depth);
    if (lists.length > depth) pieces.push('</li>');
    else pieces.push(number && number !== '1' ? `<ol start="${number}">` : `<${tag}>`);
    lists[depth] = tag;
    pieces.push('<li>', render(node.children, dialect));
  }
  closeTo(0);
  return pieces.join('');
}

export function toHtml(content: Content, dialect: HtmlDialect): string {
  return render(simplify(content), dialect);
}
