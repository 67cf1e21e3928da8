import type { Attributes } from './elements.js';

export interface Tag {
  kind: 'open' | 'close' | 'empty';
  name: string;
  attrs: Attributes;
  source: string;
}

/** A string is text that is still escaped. */
export type Token = string | Tag;

const TAG_START = /<(\/?)([a-z][a-z0-9:-]*|(?=>))/y;
const TAG_END = /\s*(\/?)>/y;
const ATTRIBUTE_NAME = /\s+([A-Za-z_][\w:.-]*)/y;
const ENTITY = /&(?:(amp|lt|gt|quot)|#(\d{1,7})|#[xX]([0-9a-fA-F]{1,6}));/g;
const NAMED: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"' };

export function unescapeText(text: string): string {
  return text.replace(ENTITY, (entity, name?: string, decimal?: string, hex?: string) => {
    if (name) return NAMED[name] ?? entity;
    const point = decimal ? Number(decimal) : Number.parseInt(hex ?? '', 16);
    return point <= 0x10ffff ? String.fromCodePoint(point) : entity;
  });
}

function matchAt(pattern: RegExp, source: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position;
  return pattern.exec(source);
}

/** Without `tag`, everything up to `end` is text. Reading on from there is what keeps the scan linear. */
function readTag(source: string, start: number): { end: number; tag?: Tag } {
  const opening = matchAt(TAG_START, source, start);
  if (!opening) return { end: start + 1 };
  const attrs: [string, string | boolean][] = [];
  let position = start + opening[0].length;
  for (;;) {
    const ending = matchAt(TAG_END, source, position);
    if (ending) {
      const end = position + ending[0].length;
      const kind = opening[1] ? 'close' : ending[1] ? 'empty' : 'open';
      const name = opening[2] ?? '';
      return { end, tag: { kind, name, attrs: Object.fromEntries(attrs), source: source.slice(start, end) } };
    }
    const [spaced, name] = matchAt(ATTRIBUTE_NAME, source, position) ?? [];
    if (!spaced || !name) return { end: position };
    position += spaced.length;
    if (source[position] !== '=') {
      attrs.push(name.startsWith('no-') ? [name.slice(3), false] : [name, true]);
      continue;
    }
    const quote = source[position + 1];
    const closing = quote === '"' || quote === "'" ? source.indexOf(quote, position + 2) : -1;
    if (closing < 0) return { end: position };
    attrs.push([name, unescapeText(source.slice(position + 2, closing))]);
    position = closing + 1;
  }
}

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  const lastCommentEnd = source.lastIndexOf('-->');
  let textStart = 0;
  let position = source.indexOf('<');
  while (position >= 0) {
    const isComment = source.startsWith('<!--', position) && lastCommentEnd >= position + 4;
    const { end, tag } = isComment
      ? { end: source.indexOf('-->', position + 4) + 3, tag: undefined }
      : readTag(source, position);
    if (tag || isComment) {
      if (position > textStart) tokens.push(source.slice(textStart, position));
      if (tag) tokens.push(tag);
      textStart = end;
    }
    position = source.indexOf('<', end);
  }
  if (textStart < source.length) tokens.push(source.slice(textStart));
  return tokens;
}
