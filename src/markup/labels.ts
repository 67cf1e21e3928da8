import { attribute, type Element } from '../protocol/elements.js';
import { isLinkable, shorten, singleLine } from './text.js';
import { momentOf } from './time.js';

const LONGEST_LABEL = 200;
const ATOMS = new Set(['at', 'sharp', 'emoji', 'time']);

/** Whether an element is either native as a whole, or else its label. */
export const isAtom = (node: Element) => ATOMS.has(node.type);

export const isMassPing = (node: Element) => node.type === 'at' && /^(all|here)$/.test(attribute(node, 'type') ?? '');

/** How a mention, channel, emoji or time reads where it cannot be native. */
export function labelOf(node: Element): string {
  if (node.type === 'time') return (momentOf(node)?.toISOString() ?? '').replace(/T(.{5}).*/, ' $1 UTC');
  const group = isMassPing(node) ? attribute(node, 'type')?.replace('all', 'everyone') : undefined;
  const named = attribute(node, 'name') ?? group ?? attribute(node, 'role') ?? attribute(node, 'id') ?? 'unknown';
  const name = shorten(singleLine(named), LONGEST_LABEL);
  if (node.type === 'sharp') return `#${name.replace(/^#/, '')}`;
  if (node.type === 'emoji') return `:${name}:`;
  return `@${name.replace(/^@/, '')}`;
}

export function amountIn(node: Element, name: string): number | undefined {
  const text = attribute(node, name) ?? '';
  return /^\d{1,15}(\.\d+)?$/.test(text) ? Number(text) : undefined;
}

function formatSize(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  const [amount, unit] = bytes < 1000 * 1024 ? [bytes / 1024, 'KB'] : [bytes / 1024 ** 2, 'MB'];
  return `${Number(amount.toFixed(amount < 10 ? 1 : 0))} ${unit}`;
}

export function kindOfFile({ type, attrs }: Element): string {
  if (attrs.sticker) return 'sticker';
  return attrs.voice ? 'voice message' : type === 'img' ? 'image' : type;
}

export function titleOfFile(node: Element): string {
  return shorten(singleLine(attribute(node, 'title') ?? ''), LONGEST_LABEL);
}

/** How a file reads where it cannot be shown. */
export function describeFile(node: Element): string {
  const source = attribute(node, 'src') ?? '';
  const bytes = amountIn(node, 'size');
  const size = bytes === undefined ? '' : ` (${formatSize(bytes)})`;
  const title = titleOfFile(node);
  if (isLinkable(source)) return title ? `${title}${size}: ${source}` : source;
  return `[${kindOfFile(node)}${title && `: ${title}`}${size}]`;
}
