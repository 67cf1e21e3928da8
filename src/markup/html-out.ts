import { attribute, type Content, type Element, type Node } from '../protocol/elements.js';
import { escapeAttribute, escapeText } from '../protocol/serialize.js';
import { labelOf, rawText, simplify } from './simplify.js';

export interface HtmlDialect {
  /** The attribute that makes a span a spoiler. */
  spoilerAttribute: string;
  /** The address that makes a mention native. Where there is none, the mention becomes text. */
  mentionHref(node: Element): string | undefined;
}

const anchor = (href: string, inner: string) => `<a href="${escapeAttribute(href)}">${inner}</a>`;

function render(node: Node, dialect: HtmlDialect): string {
  if (typeof node === 'string') return escapeText(node).replaceAll('\n', '<br>');
  const inner = () => node.children.map((child) => render(child, dialect)).join('');
  switch (node.type) {
    case 'at':
    case 'sharp': {
      const href = dialect.mentionHref(node);
      const label = escapeText(labelOf(node));
      return href ? anchor(href, label) : label;
    }
    case 'a':
      return anchor(attribute(node, 'href') ?? '', inner());
    case 'spl':
      return `<span ${dialect.spoilerAttribute}>${inner()}</span>`;
    case 'code-block': {
      const lang = attribute(node, 'lang');
      return `<pre><code${lang ? ` class="language-${lang}"` : ''}>${escapeText(rawText(node.children))}</code></pre>`;
    }
    default:
      // What is left after simplifying has the same name in HTML.
      return `<${node.type}>${inner()}</${node.type}>`;
  }
}

export function toHtml(content: Content, dialect: HtmlDialect): string {
  return simplify(content)
    .map((node) => render(node, dialect))
    .join('');
}
