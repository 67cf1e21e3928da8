import { attribute, type Content, type Element, element, type Node } from '../protocol/elements.js';

// Satori has no headings or lists, and its clients drop the text of elements that they do not know. So both are
// written as paragraphs that read well as they are, with an attribute that says what they stand for.

const DEEPEST_ITEM = 4;
const MARKER = /^ *(?:•|(\d{1,9})\.) /;

export interface Item {
  depth: number;
  /** Absent for a bullet. */
  number: string | undefined;
}

export function heading(level: number, content: Content): Element {
  return element('p', { heading: String(Math.min(3, level)) }, [element('b', {}, content)]);
}

export function markerOf({ depth, number }: Item): string {
  return `${'  '.repeat(depth)}${number ? `${number}.` : '•'} `;
}

export function listItem({ depth, number }: Item, content: Content): Element {
  const level = Math.min(DEEPEST_ITEM, depth);
  return element('p', { list: String(level) }, [markerOf({ depth: level, number }), ...content]);
}

/** Reads an `li` of a simplified tree. */
export function itemOf(node: Element): Item {
  return {
    depth: Number(/^[0-4]$/.exec(attribute(node, 'depth') ?? '')?.[0] ?? 0),
    number: /^\d{1,9}$/.exec(attribute(node, 'number') ?? '')?.[0],
  };
}

/** Takes the marker off the content of a paragraph that `listItem` made. */
export function readItem(paragraph: Element, [first, ...rest]: Content): Element | undefined {
  const marker = typeof first === 'string' ? MARKER.exec(first) : null;
  if (!marker) return undefined;
  const text = marker.input.slice(marker[0].length);
  return element('li', { depth: attribute(paragraph, 'list'), number: marker[1] }, text ? [text, ...rest] : rest);
}

const isA = (node: Node | undefined, ...types: string[]): node is Element =>
  typeof node === 'object' && types.includes(node.type);

/** The items of a `ul` or `ol`, and of the lists inside them, one after another. */
export function flattenList(list: Element, depth = 0): Content {
  let number = Math.max(0, Number.parseInt(attribute(list, 'start')?.slice(0, 8) ?? '', 10) || 1);
  const flatten = (node: Node) => (isA(node, 'ul', 'ol') ? flattenList(node, depth + 1) : [node]);
  return list.children.flatMap((child) => {
    if (!isA(child, 'li')) return typeof child === 'string' && child.trim() === '' ? [] : flatten(child);
    const nested = child.children.findIndex((node) => isA(node, 'ul', 'ol'));
    const [first, ...more] = nested < 0 ? child.children : child.children.slice(0, nested);
    const own = [...(isA(first, 'p') ? first.children : first ? [first] : []), ...more];
    const item = listItem({ depth, number: list.type === 'ol' ? String(number++) : undefined }, own);
    return [item, ...(nested < 0 ? [] : child.children.slice(nested).flatMap(flatten))];
  });
}
