import { attribute, type Content, type Element, isMedia, rewrite } from '../protocol/elements.js';
import { labelOf } from './labels.js';
import { toPlainText } from './plain.js';
import { rawText } from './simplify.js';

const withAttribute = (node: Element, name: string, value: string) => [
  { ...node, attrs: { ...node.attrs, [name]: attribute(node, name) ?? value } },
];

/** Moves a link inside the styles that enclose its whole label. Other markup in a label becomes text. */
function withTextLabel(link: Element, label: Content): Content {
  const [only, ...more] = label;
  if (label.every((node) => typeof node === 'string')) return [{ ...link, children: label }];
  if (rawText(label) === '') return [...label, { ...link, children: [] }];
  if (more.length > 0 || typeof only !== 'object') return [{ ...link, children: [toPlainText(label)] }];
  return only.type === 'a' ? label : [{ ...only, children: withTextLabel(link, only.children) }];
}

/** Satori's Python clients raise an error on an element without its main attribute, and on markup inside a link. */
export function forClients(content: Content): Content {
  return rewrite(content, (node) => {
    if (isMedia(node)) return withAttribute(node, 'src', '');
    switch (node.type) {
      case 'author':
      case 'emoji':
      case 'sharp':
        return withAttribute(node, 'id', attribute(node, 'name') ?? '');
      case 'time':
        return node.children.length > 0 ? undefined : [{ ...node, children: [labelOf(node)] }];
      case 'button':
        return withAttribute(node, 'type', attribute(node, 'href') ? 'link' : 'action');
      case 'a':
        return attribute(node, 'href') ? withTextLabel(node, node.children) : node.children;
      default:
        return undefined;
    }
  });
}
