import { defaultTreeAdapter, type DefaultTreeAdapterTypes as Html, parseFragment } from 'parse5';
import { append, type Content, type Element, element, type Node } from '../protocol/elements.js';
import { flattenList, heading } from './blocks.js';
import { isBlock, rawText } from './simplify.js';

export interface HtmlTag {
  name: string;
  attrs: ReadonlyMap<string, string>;
}

/** Reads a platform's own markup. Where it returns nothing, the tag has its usual meaning. */
export type TagReader = (tag: HtmlTag, children: Content) => Content | undefined;

const SAME_NAME = new Set(['b', 'strong', 'i', 'em', 'u', 'ins', 's', 'del', 'sup', 'sub', 'code', 'blockquote']);
const PARAGRAPHS = new Set(['p', 'div', 'tr', 'table', 'caption', 'details', 'summary']);
const UNSEEN = new Set(['script', 'style', 'template']);
/** Deeper markup keeps its text and loses its styles. */
const DEEPEST = 32;

const isElement = (node: Html.Node | null | undefined): node is Html.Element => !!node && 'tagName' in node;
const isText = (node: Html.Node): node is Html.TextNode => node.nodeName === '#text';
const attributeOf = (node: Html.Element, name: string) => node.attrs.find((attr) => attr.name === name)?.value;
const paragraph = (children: Content) => [element('p', {}, children)];

function textOf(root: Html.Element): string {
  let text = '';
  const pending: Html.Node[] = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (isText(node)) text += node.value;
    else if (node.nodeName === 'br') text += '\n';
    else if (isElement(node)) for (const child of node.childNodes.toReversed()) pending.push(child);
  }
  return text;
}

function readCodeBlock(pre: Html.Element): Content {
  const code = pre.childNodes.find(isElement);
  const lang = code && attributeOf(code, 'class')?.match(/language-(\S+)/)?.[1];
  return [element('code-block', { lang }, [textOf(pre).replace(/\n$/, '')])];
}

function readTag({ name, attrs }: HtmlTag, children: Content): Content {
  if (SAME_NAME.has(name)) return [element(name, {}, children)];
  if (PARAGRAPHS.has(name)) return paragraph(children);
  if (/^h[1-6]$/.test(name)) return [heading(Number(name[1]), children)];
  switch (name) {
    case 'ul':
    case 'ol':
    case 'li':
      return [element(name, { start: attrs.get('start') }, children)];
    case 'strike':
      return [element('s', {}, children)];
    case 'br':
      return [element('br')];
    case 'hr':
      return paragraph(['———']);
    case 'td':
    case 'th':
      return [...children, '\t'];
    case 'img':
      return [attrs.get('alt') || attrs.get('title') || '[image]'];
    case 'a': {
      const href = attrs.get('href');
      return !href || href === rawText(children) ? children : [element('a', { href }, children)];
    }
    default:
      return children;
  }
}

const isList = (node: Element) => node.type === 'ul' || node.type === 'ol';
const isParagraph = (node: Node | undefined) => typeof node === 'object' && (node.type === 'p' || isList(node));

/** Line breaks in the source are layout: nothing beside a block or a `<br>`, and a space elsewhere. */
function dropLayout(nodes: Node[], inBlock: boolean): Content {
  const endsLine = (node: Node | undefined) =>
    node === undefined
      ? inBlock
      : isParagraph(node) || isBlock(node) || (typeof node === 'object' && node.type === 'br');
  return nodes.flatMap((node, index): Node[] => {
    if (typeof node !== 'string') return [node];
    let text = endsLine(nodes[index - 1]) && node.startsWith('\n') ? node.trimStart() : node;
    if (endsLine(nodes[index + 1]) && text.endsWith('\n')) text = text.trimEnd();
    return text ? [text.replaceAll('\n', ' ')] : [];
  });
}

function readChildren(parent: Html.ParentNode, depth: number, custom: TagReader): Content {
  const nodes: Node[] = [];
  let previousTag = '';
  for (const child of parent.childNodes) {
    if (isText(child)) append(nodes, child.value);
    if (!isElement(child) || UNSEEN.has(child.tagName)) continue;
    // Two paragraphs are how a blank line is written.
    if (child.tagName === 'p' && previousTag === 'p') nodes.push(element('br'), element('br'));
    previousTag = child.tagName;
    for (const node of readElement(child, depth, custom)) append(nodes, node);
  }
  return dropLayout(nodes, !SAME_NAME.has(parent.nodeName) || parent.nodeName === 'blockquote');
}

function readElement(node: Html.Element, depth: number, custom: TagReader): Content {
  if (depth >= DEEPEST) return [textOf(node)];
  if (node.tagName === 'pre') return readCodeBlock(node);
  const children = readChildren(node, depth + 1, custom);
  const tag = { name: node.tagName, attrs: new Map(node.attrs.map(({ name, value }) => [name, value])) };
  return custom(tag, children) ?? readTag(tag, children);
}

/**
 * HTML reopens every unclosed style in each new paragraph, so 60 KB can ask for gigabytes. The tree may be only
 * a few times as large as its source.
 */
function parseWithinBudget(html: string): Html.DocumentFragment | undefined {
  let budget = 4 * html.length + 100;
  const createElement: typeof defaultTreeAdapter.createElement = (name, namespace, attrs) => {
    budget -= attrs.reduce((size, attr) => size + attr.name.length + attr.value.length, name.length + 2);
    if (budget < 0) throw new RangeError('the tree outgrows its source');
    return defaultTreeAdapter.createElement(name, namespace, attrs);
  };
  try {
    return parseFragment(html, { treeAdapter: { ...defaultTreeAdapter, createElement } });
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function withFlatLists(content: Content): Content {
  return content.flatMap((node): Content => {
    if (typeof node === 'string') return [node];
    return isList(node) ? withFlatLists(flattenList(node)) : [{ ...node, children: withFlatLists(node.children) }];
  });
}

/** Undefined if the markup is too tangled to read. */
export function fromHtml(html: string, custom: TagReader = () => undefined): Content | undefined {
  const fragment = parseWithinBudget(html);
  if (!fragment) return undefined;
  const content = withFlatLists(readChildren(fragment, 0, custom));
  const [only] = content;
  const isBare = typeof only === 'object' && isParagraph(only) && Object.keys(only.attrs).length === 0;
  return isBare && content.length === 1 ? only.children : content;
}
