import type { Content, Element, Node } from '../protocol/elements.js';
import { isAtom, labelOf } from './labels.js';
import { characterBoundary, splitAtUrls } from './text.js';

/** Stands for an element without children or label. */
const OBJECT = '\ufffc';

interface Frame {
  node: Element;
  parent: Frame | undefined;
}

interface Span {
  start: number;
  end: number;
}

interface Leaf extends Span {
  node: Node;
  parent: Frame | undefined;
}

/** The index of the first span that ends after the offset. */
function firstAfter(spans: readonly Span[], offset: number): number {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((spans[middle]?.end ?? 0) > offset) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * Cuts a tree into parts, at a cost that does not depend on what lies outside each. Offsets count the UTF-16 units of
 * its text. A mention counts as its label, so that they hold whether or not it is native.
 */
export class Splitter {
  /** Where the last thing that can be seen ends. */
  readonly end: number;
  private readonly units: string;
  private readonly leaves: Leaf[] = [];
  /** Links, addresses and mentions, in order and apart. */
  private readonly wholes: Span[] = [];

  constructor(content: Content) {
    const texts: string[] = [];
    let offset = 0;
    const walk = (nodes: Content, parent: Frame | undefined, isInLink: boolean) => {
      for (const node of nodes) {
        const start = offset;
        if (typeof node !== 'string' && node.children.length > 0) {
          walk(node.children, { node, parent }, isInLink || node.type === 'a');
        } else {
          const text = typeof node === 'string' ? node : (isAtom(node) && labelOf(node)) || OBJECT;
          texts.push(text);
          offset += text.length;
          this.leaves.push({ node, parent, start, end: offset });
        }
        if (isInLink) continue;
        if (typeof node === 'string') this.noteAddresses(node, start);
        else if (node.type === 'a' || node.children.length === 0) this.wholes.push({ start, end: offset });
      }
    };
    walk(content, undefined, false);
    this.units = texts.join('');
    this.end = this.units.trimEnd().length;
  }

  /** The units from `start` to `end`, each still inside the elements that enclosed it. */
  slice(start: number, end: number): Content {
    const top: Node[] = [];
    const opened = new Map<Frame, Node[]>();
    const childrenOf = (frame: Frame | undefined): Node[] => {
      const known = frame ? opened.get(frame) : top;
      if (known || !frame) return known ?? top;
      const children: Node[] = [];
      opened.set(frame, children);
      childrenOf(frame.parent).push({ ...frame.node, children });
      return children;
    };
    for (let index = firstAfter(this.leaves, start); ; index++) {
      const leaf = this.leaves[index];
      if (!leaf || leaf.start >= end) return top;
      const { node, parent } = leaf;
      if (typeof node === 'string')
        childrenOf(parent).push(node.slice(Math.max(0, start - leaf.start), end - leaf.start));
      else if (leaf.start >= start) childrenOf(parent).push(node);
    }
  }

  isBlank(start: number, end: number): boolean {
    return this.units.slice(start, end).trim() === '';
  }

  endsLine(offset: number): boolean {
    return this.units[offset - 1] === '\n';
  }

  /** How many lines from `start` on hold anything. */
  linesFrom(start: number): number {
    return this.units.slice(start).match(/\S[^\n]*/g)?.length ?? 0;
  }

  /**
   * Where the part that starts at `start` ends: as far on as `fits` allows, and at least one unit.
   * No part that fits has more than `mostUnits` units.
   */
  endOfPart(start: number, mostUnits: number, fits: (part: Content) => boolean, isOneLine = false): number {
    // The margin shows whether the last character goes on.
    const ahead = this.units.slice(start, start + mostUnits + 16);
    const window = (isOneLine && ahead.slice(0, ahead.indexOf('\n') + 1)) || ahead;
    const fitsUpTo = (length: number) => fits(this.slice(start, start + length));
    if (window.length <= mostUnits && fitsUpTo(window.length)) return start + window.length;
    let [low, high] = [1, Math.min(mostUnits, window.length)];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (fitsUpTo(middle)) low = middle;
      else high = middle - 1;
    }
    // A shorter part can render longer: half an address is escaped, a whole one is not.
    let cut = this.goodCut(start, window, low);
    while (cut > 2 && !fitsUpTo(cut)) cut = this.goodCut(start, window, cut - 1);
    return start + cut;
  }

  /** Prefers the end of a line, then of a word. Only what no part can hold whole is cut, and a character never. */
  private goodCut(start: number, window: string, longest: number): number {
    const afterLine = window.lastIndexOf('\n', longest - 1) + 1;
    const afterWord = Math.max(afterLine, window.lastIndexOf(' ', longest - 1) + 1);
    const insidePair = (window.codePointAt(longest - 1) ?? 0) > 0xffff;
    const betweenCharacters = () =>
      characterBoundary(window, longest) || (insidePair ? longest + (longest > 1 ? -1 : 1) : longest);
    const cut = afterLine > longest / 2 ? afterLine : afterWord > longest / 4 ? afterWord : betweenCharacters();
    const whole = this.wholes[firstAfter(this.wholes, start + cut)];
    if (!whole || whole.start >= start + cut) return cut;
    if (whole.start > start) return whole.start - start;
    return whole.end - start <= longest ? whole.end - start : cut;
  }

  private noteAddresses(text: string, from: number): void {
    let start = from;
    for (const [index, { length }] of splitAtUrls(text).entries()) {
      if (index % 2 === 1) this.wholes.push({ start, end: start + length });
      start += length;
    }
  }
}
