import { z } from 'zod';
import { markerOf } from '../../../markup/blocks.js';
import { toPlainText } from '../../../markup/plain.js';
import { append, type Content, element, type Node } from '../../../protocol/elements.js';
import { maybe, maybeText, someOf } from '../../schemas/shapes.js';
import { broadcastNode, emojiNode, linkNode, timeNode } from './mrkdwn.js';

// What people write reaches an app as a `rich_text` block, in which text is never markup.

const DEEPEST_ITEM = 4;
const STYLES = Object.entries({ code: 'code', strike: 's', underline: 'u', italic: 'i', bold: 'b' });

const Leaf = z.object({
  type: z.string(),
  text: maybeText,
  url: maybeText,
  name: maybeText,
  skin_tone: maybe(z.number()),
  user_id: maybeText,
  usergroup_id: maybeText,
  channel_id: maybeText,
  range: maybeText,
  timestamp: maybe(z.number()),
  fallback: maybeText,
  value: maybeText,
  style: maybe(z.record(z.string(), z.unknown())),
});
type Leaf = z.infer<typeof Leaf>;

const Parts = someOf(
  z.object({
    type: z.string(),
    style: maybeText,
    indent: maybe(z.int().nonnegative()),
    offset: maybe(z.int().nonnegative()),
    border: maybe(z.number()),
    language: maybeText,
    elements: someOf(Leaf.extend({ elements: someOf(Leaf) })),
  }),
);
type Part = z.infer<typeof Parts>[number];

function readLeaf({ type, text, url, name, skin_tone, range, timestamp, fallback, value, ...ids }: Leaf): Node {
  if (type === 'user') return element('at', { id: ids.user_id });
  if (type === 'usergroup') return element('at', { role: ids.usergroup_id });
  if (type === 'channel') return element('sharp', { id: ids.channel_id });
  if (type === 'broadcast' && range) return broadcastNode(range);
  if (type === 'emoji' && name) return emojiNode(skin_tone ? `${name}::skin-tone-${skin_tone}` : name);
  if (type === 'date') return timeNode(timestamp ?? Number.NaN, fallback);
  return url ? linkNode(url, text) : (text ?? value ?? '');
}

/** Neighbours that share a style share its element. */
function readLeaves(leaves: Leaf[], styles = STYLES): Content {
  const [key, type] = styles.at(-1) ?? [];
  const nodes: Node[] = [];
  if (!key || !type) {
    for (const leaf of leaves) append(nodes, readLeaf(leaf));
    return nodes;
  }
  const runs: { isOn: boolean; leaves: Leaf[] }[] = [];
  for (const leaf of leaves) {
    const isOn = leaf.style?.[key] === true;
    if (runs.at(-1)?.isOn !== isOn) runs.push({ isOn, leaves: [] });
    runs.at(-1)?.leaves.push(leaf);
  }
  return runs.flatMap((run) => {
    if (run.isOn && type === 'code') return element(type, {}, [codeOf(run.leaves)]);
    const inner = readLeaves(run.leaves, styles.slice(0, -1));
    return run.isOn ? element(type, {}, inner) : inner;
  });
}

const codeOf = (leaves: Leaf[]) => leaves.map((leaf) => leaf.text ?? toPlainText([readLeaf(leaf)])).join('');

function readList({ style, indent = 0, offset = 0, elements }: Part): Content {
  const depth = Math.min(DEEPEST_ITEM, indent);
  return elements.map((item, index) => {
    const marker = markerOf({ depth, number: style === 'ordered' ? String(offset + index + 1) : undefined });
    return element('p', { list: String(depth) }, [marker, ...readLeaves(item.elements)]);
  });
}

function readPart(part: Part, next: Part | undefined): Content {
  const { type, elements, language: lang, border } = part;
  const bordered = (content: Content) => (border ? [element('blockquote', {}, content)] : content);
  if (type === 'rich_text_list') return bordered(readList(part));
  if (type === 'rich_text_preformatted') return bordered([element('code-block', { lang }, [codeOf(elements)])]);
  const content = readLeaves(elements);
  if (type === 'rich_text_quote') return [element('blockquote', {}, content)];
  if (next?.type === type) return [element('p', {}, content)];
  // A block starts its own line.
  const last = content.at(-1);
  return next && typeof last === 'string' ? content.with(-1, last.replace(/\n$/, '')) : content;
}

/** Takes a block's `elements`. Mentions have no names yet. */
export function fromRichText(elements: unknown): Content {
  return Parts.parse(elements).flatMap((part, index, parts) => readPart(part, parts[index + 1]));
}
