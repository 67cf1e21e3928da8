import type { Content, Node } from '../protocol/elements.js';
import { characterBoundary } from './text.js';

/** Stands for an element without children, which counts as one unit and is never cut. */
const ATOM = '\ufffc';

/** The text that offsets into a tree refer to. */
function unitsOf(content: Content): string {
  return content
    .map((node) => (typeof node === 'string' ? node : node.children.length > 0 ? unitsOf(node.children) : ATOM))
    .join('');
}

export function lengthOf(content: Content): number {
  return unitsOf(content).length;
}

/** The units from `start` to `end`, each still inside the elements that enclosed it. */
export function sliceContent(content: Content, start: number, end: number): Content {
  let offset = 0;
  const slice = (nodes: Content): Node[] => {
    const kept: Node[] = [];
    for (const node of nodes) {
      if (offset >= end) break;
      if (typeof node === 'string') {
        const text = node.slice(Math.max(0, start - offset), end - offset);
        if (text) kept.push(text);
        offset += node.length;
      } else if (node.children.length === 0) {
        if (offset++ >= start) kept.push(node);
      } else {
        const children = slice(node.children);
        if (children.length > 0) kept.push({ ...node, children });
      }
    }
    return kept;
  };
  return slice(content);
}

/** Prefers the end of a line, then of a word, and never cuts a character. */
function goodCut(units: string, longest: number): number {
  const afterLine = units.lastIndexOf('\n', longest - 1) + 1;
  if (afterLine > longest / 2) return afterLine;
  const afterWord = Math.max(afterLine, units.lastIndexOf(' ', longest - 1) + 1);
  if (afterWord > longest / 4) return afterWord;
  const insidePair = (units.codePointAt(longest - 1) ?? 0) > 0xffff;
  return characterBoundary(units, longest) || (insidePair ? longest + (longest > 1 ? -1 : 1) : longest);
}

/**
 * Where the part that starts at `start` ends: as far on as `fits` allows, and at least one unit.
 * No part that fits has more than `mostUnits` units.
 */
export function endOfPart(
  content: Content,
  start: number,
  mostUnits: number,
  fits: (part: Content) => boolean,
): number {
  // The margin shows whether the last character goes on.
  const window = sliceContent(content, start, start + mostUnits + 16);
  const units = unitsOf(window);
  if (units.length <= mostUnits && fits(window)) return start + units.length;
  const fitsUpTo = (end: number) => fits(sliceContent(window, 0, end));
  let [low, high] = [1, Math.min(mostUnits, units.length)];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (fitsUpTo(middle)) low = middle;
    else high = middle - 1;
  }
  // A shorter part can render longer: half an address is escaped, a whole one is not.
  let cut = goodCut(units, low);
  while (cut > 2 && !fitsUpTo(cut)) cut = goodCut(units, cut - 1);
  return start + cut;
}
