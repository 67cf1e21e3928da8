import { z } from 'zod';
import { type Content, element } from '../../src/kit/index.js';
import { ELEMENT_OF } from './entities.js';

const DEEPEST = 40;
const LINES = new Set(['paragraph', 'heading', 'footer', 'pullquote', 'details', 'table']);
const FILES = new Set(['photo', 'video', 'animation', 'audio', 'document', 'voice_note']);
/** Where a piece holds others, in the order of reading. */
const PARTS = ['summary', 'text', 'alternative_text', 'expression', 'blocks', 'items', 'cells', 'caption', 'credit'];

const Piece = z.looseObject({ type: z.string().catch(''), url: z.string().optional().catch(undefined) });

/** The words and styles of a rich message. Its layout is left out, and its files are only named. */
export function richContent(value: unknown, depth = 0): Content {
  if (typeof value === 'string') return [value];
  if (value === undefined) return [];
  if (depth > DEEPEST) return ['…'];
  if (Array.isArray(value)) return value.flatMap((entry) => richContent(entry, depth + 1));
  const piece = Piece.safeParse(value).data;
  if (!piece) return [];
  const { type, url } = piece;
  const inner = PARTS.flatMap((part) => richContent(piece[part], depth + 1));
  const style = type === 'pre' ? 'code-block' : ELEMENT_OF.get(type);
  if (style) return [element(style, {}, inner)];
  if (url) return [element('a', { href: url }, inner)];
  if (FILES.has(type)) return [element('p', {}, [`[${type.replace('_', ' ')}] `, ...inner])];
  const isCell = 'valign' in piece;
  return LINES.has(type) || isCell ? [element('p', {}, inner)] : inner;
}
