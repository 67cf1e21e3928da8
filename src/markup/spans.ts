import { append, type Content, type Element, element, type Node } from '../protocol/elements.js';
import { itemOf, markerOf } from './blocks.js';
import { isAtom, labelOf } from './labels.js';
import { isBlock, simplify } from './simplify.js';

// Formatting as plain text with a list of ranges beside it.

const LENGTH_IN = {
  'UTF-16 units': (text: string) => text.length,
  'code points': (text: string) => [...text].length,
};

/** What a platform's offsets count. */
export type OffsetUnit = keyof typeof LENGTH_IN;

interface Range {
  start: number;
  length: number;
}

export interface Span extends Range {
  node: Element;
}

/**
 * The text, and a span for each element of the simplified tree, outer ones first. The caller keeps those that its
 * platform has. `textOf` words a mention, channel, emoji or time.
 */
export function toSpans(content: Content, unit: OffsetUnit, textOf = labelOf): { text: string; spans: Span[] } {
  const pieces: string[] = [];
  const spans: Span[] = [];
  let offset = 0;
  let isAfterBlock = false;
  const write = (text: string) => {
    if (text) pieces.push(text);
    offset += LENGTH_IN[unit](text);
  };
  const visit = (node: Node) => {
    if ((isAfterBlock || isBlock(node)) && pieces.at(-1)?.endsWith('\n') === false) write('\n');
    isAfterBlock = false;
    if (typeof node === 'string') return write(node);
    const span = { start: offset, length: 0, node };
    spans.push(span);
    if (node.type === 'li') write(markerOf(itemOf(node)));
    if (isAtom(node)) write(textOf(node));
    else node.children.forEach(visit);
    span.length = offset - span.start;
    isAfterBlock ||= isBlock(node);
  };
  simplify(content).forEach(visit);
  return { text: pieces.join(''), spans: spans.filter(({ length }) => length > 0) };
}

/** The work grows with the square of their number. Further ones are plain text. */
const MOST_SPANS = 1000;

/** A span by its indexes in the string. */
interface Placed {
  from: number;
  to: number;
  node: Element;
}

/** A stretch of text in which no span begins or ends, with those that cover it, outer ones first. */
interface Run {
  text: string;
  within: Placed[];
}

/** Whether an element means something else once it is cut in two. */
const isWhole = (node: Element) => isAtom(node) || node.type === 'code-block';

const depthOf = ({ node }: Placed) => (isWhole(node) || node.type === 'code' ? 2 : isBlock(node) ? 0 : 1);

/** An offset inside a character means that character's start. */
function indexerOf(text: string, unit: OffsetUnit): (offset: number) => number {
  const indexes: number[] = [];
  let index = 0;
  for (const character of text) {
    for (let left = LENGTH_IN[unit](character); left > 0; left--) indexes.push(index);
    index += character.length;
  }
  return (offset) => indexes[Math.max(0, offset)] ?? text.length;
}

/** What covers part of a whole element covers all of it, so that no spoiler is lost. Whole ones come first. */
function aroundWholes(spans: Placed[]): Placed[] {
  const wholes: Placed[] = [];
  for (const span of spans) if (isWhole(span.node) && span.from >= (wholes.at(-1)?.to ?? 0)) wholes.push(span);
  const cutAt = (index: number) => wholes.find(({ from, to }) => from < index && index < to);
  const widen = ({ from, to, node }: Placed) => ({ from: cutAt(from)?.from ?? from, to: cutAt(to)?.to ?? to, node });
  return [...wholes, ...spans.filter(({ node }) => !isWhole(node)).map(widen)];
}

function runsOf(text: string, spans: Placed[]): Run[] {
  const cuts = [...new Set([0, text.length, ...spans.flatMap(({ from, to }) => [from, to])])].sort((a, b) => a - b);
  return cuts.slice(0, -1).map((cut, index) => {
    const byKind = new Map<string, Placed>();
    for (const span of spans) {
      if (cut < span.from || cut >= span.to) continue;
      // Only one element can be innermost.
      const kind = depthOf(span) === 2 ? '' : span.node.type;
      if (!byKind.has(kind)) byKind.set(kind, span);
    }
    const within = [...byKind.values()].sort((a, b) => depthOf(a) - depthOf(b));
    return { text: text.slice(cut, cuts[index + 1]), within };
  });
}

function nest(runs: Run[], depth: number): Content {
  const groups: Run[][] = [];
  for (const run of runs) {
    const last = groups.at(-1);
    if (last && last[0]?.within[depth] === run.within[depth]) last.push(run);
    else groups.push([run]);
  }
  const nodes: Node[] = [];
  for (const group of groups) {
    const node = group[0]?.within[depth]?.node;
    const text = node ? '' : group.map((run) => run.text).join('');
    if (node) nodes.push(element(node.type, node.attrs, isAtom(node) ? [] : nest(group, depth + 1)));
    // A block ends its own line.
    else append(nodes, isBlock(nodes.at(-1)) ? text.replace(/^\n/, '') : text);
  }
  return nodes;
}

/**
 * The tree for a text whose spans may overlap, repeat, come in any order or reach past its end. `read` gives a span's
 * element without children, or nothing to leave the text plain.
 */
export function fromSpans<S extends Range>(
  text: string,
  spans: readonly S[],
  unit: OffsetUnit,
  read: (span: S, covered: string) => Element | undefined,
): Content {
  const indexOf = indexerOf(text, unit);
  const placed = spans.slice(0, MOST_SPANS).flatMap((span) => {
    const [from, to] = [indexOf(span.start), indexOf(span.start + span.length)];
    const node = from < to ? read(span, text.slice(from, to)) : undefined;
    return node ? [{ from, to, node }] : [];
  });
  return nest(runsOf(text, aroundWholes(placed.sort((a, b) => a.from - b.from || b.to - a.to))), 0);
}
