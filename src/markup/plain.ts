import { attribute, type Content, type Node } from '../protocol/elements.js';
import { itemOf, markerOf } from './blocks.js';
import { isAtom, labelOf } from './labels.js';
import { joinLines, simplify } from './simplify.js';
import { shorten, singleLine } from './text.js';

export function quoteLines(text: string): string {
  return `> ${text.replaceAll('\n', '\n> ')}`;
}

function render(node: Node): string {
  if (typeof node === 'string') return node;
  if (isAtom(node)) return labelOf(node);
  const inner = joinLines(node.children, render);
  switch (node.type) {
    case 'li':
      return markerOf(itemOf(node)) + inner;
    case 'a':
      return `${inner} (${attribute(node, 'href')})`;
    case 'spl':
      // Plain text shows in notifications and excerpts, where nothing can hide it.
      return '[spoiler]';
    case 'blockquote':
      return quoteLines(inner);
    default:
      return inner;
  }
}

export function toPlainText(content: Content): string {
  return joinLines(simplify(content), render);
}

export function excerptOf(content: Content): string {
  return shorten(singleLine(toPlainText(content)), 80);
}

export function isBlank(content: Content): boolean {
  return toPlainText(content).trim() === '';
}
