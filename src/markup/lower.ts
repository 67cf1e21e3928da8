import { attribute, type Content, type Element, element, rewrite } from '../protocol/elements.js';
import { itemOf, markerOf } from './blocks.js';
import { labelOf } from './labels.js';
import { simplify } from './simplify.js';

/** What a platform can show natively, and the elements of a simplified tree that stand for it. */
const ELEMENTS = {
  bold: ['b'],
  italic: ['i'],
  underline: ['u'],
  strike: ['s'],
  spoiler: ['spl'],
  'raised text': ['sup', 'sub'],
  code: ['code'],
  'code block': ['code-block'],
  quote: ['blockquote'],
  list: ['li'],
  heading: ['h1', 'h2', 'h3'],
  'masked link': ['a'],
  timestamp: ['time'],
} as const;

export type Format = keyof typeof ELEMENTS;
const isFormat = (name: string): name is Format => name in ELEMENTS;
export const FORMATS = Object.keys(ELEMENTS).filter(isFormat);
const FORMAT_OF = new Map<string, Format>(FORMATS.flatMap((name) => ELEMENTS[name].map((type) => [type, name])));

const line = (content: Content) => [element('p', {}, content)];

export function replaceText(content: Content, replace: (text: string) => string): Content {
  return content.map((node) =>
    typeof node === 'string' ? replace(node) : { ...node, children: replaceText(node.children, replace) },
  );
}

function asText(node: Element, format: Format, has: (format: Format) => boolean): Content {
  const { children } = node;
  switch (format) {
    case 'strike':
      return ['~', ...children, '~'];
    case 'spoiler':
      return ['[spoiler: ', ...children, ']'];
    case 'code block':
      return line(has('code') ? [element('code', {}, children)] : children);
    case 'quote':
      return line(['> ', ...replaceText(simplify(children), (text) => text.replaceAll('\n', '\n> '))]);
    case 'list':
      return line([markerOf(itemOf(node)), ...children]);
    case 'heading':
      return line(has('bold') ? [element('b', {}, children)] : children);
    case 'masked link':
      return [...children, ` (${attribute(node, 'href')})`];
    case 'timestamp':
      return [labelOf(node)];
    default:
      return children;
  }
}

/** Simplifies a tree, and turns the formats that a platform lacks into readable text. */
export function lower(content: Content, formats: readonly Format[]): Content {
  const has = (format: Format) => formats.includes(format);
  return simplify(
    rewrite(simplify(content), (node) => {
      const format = FORMAT_OF.get(node.type);
      return !format || has(format) ? undefined : asText(node, format, has);
    }),
  );
}
