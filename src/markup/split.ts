import type { Content, Element, Node } from '../protocol/elements.js';
import { isAtom, labelOf } from './labels.js';
import { characterBoundary, splitAtUrls } from './text.js';

/** Stands for an element without children or label. */
const OBJECT = '\ufffc';

const FIRST_LEAVES = 8;
const MOST_GUESSES = 6;

interface Probe {
  length: number;
  excess: number;
}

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
   * Where the part that starts at `start` ends: about as far on as it can without `excess`, and at least one unit.
   * No part without excess has more than `mostUnits` units.
   */
  endOfPart(start: number, mostUnits: number, excess: (part: Content) => number, isOneLine = false): number {
    // The margin shows whether the last character goes on.
    const ahead = this.units.slice(start, start + mostUnits + 16);
    const window = (isOneLine && ahead.slice(0, ahead.indexOf('\n') + 1)) || ahead;
    const probe = (length: number) => ({ length, excess: excess(this.slice(start, start + length)) });
    // A few elements can fill a part, as long links do, so the search widens step by step.
    const first = firstAfter(this.leaves, start);
    const probeLeaves = (count: number) =>
      probe(Math.min(window.length, (this.leaves[first + count]?.start ?? Infinity) - start));
    let [fitting, high]: [Probe | undefined, Probe] = [undefined, probeLeaves(FIRST_LEAVES)];
    for (let count = 4 * FIRST_LEAVES; high.excess <= 0; count *= 4) {
      if (high.length === window.length) return start + window.length;
      [fitting, high] = [high, probeLeaves(count)];
    }
    let low = fitting ?? probe(0);
    // Most text grows evenly, so that a guess by proportion hits at once. Halving bounds the rest.
    for (let guesses = 0; high.length - low.length > 1 && low.excess < 0; guesses++) {
      const share = guesses < MOST_GUESSES ? low.excess / (low.excess - high.excess) : 0.5;
      const next = probe(low.length + Math.max(1, Math.floor((high.length - low.length) * share)));
      if (next.excess > 0) high = next;
      else low = next;
    }
    // A shorter part can render longer: half an address is escaped, a whole one is not.
    let cut = this.goodCut(start, window, Math.max(1, low.length));
    while (cut > 2 && cut !== low.length && probe(cut).excess > 0) cut = this.goodCut(start, window, cut - 1);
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
