import type { Capabilities } from '../adapter/define.js';
import { isBlank } from '../markup/plain.js';
import { labelOf, simplify } from '../markup/simplify.js';
import { endOfPart, lengthOf, sliceContent } from '../markup/split.js';
import { attribute, type Content, element, isMedia, rewrite } from '../protocol/elements.js';

interface Destination {
  capabilities: Capabilities;
  /** Mentions name people of the original's room, and mean nothing elsewhere. */
  keepsMentions: boolean;
  publicLink(url: string): string | undefined;
}

/** Reshapes a body into what the destination can show. The result depends on nothing that changes between attempts. */
export function reshape(body: Content, { capabilities, keepsMentions, publicLink }: Destination): Content {
  const reshaped = rewrite(body, (node) => {
    if (node.type === 'at' || node.type === 'sharp') {
      const isMassPing = node.attrs.type !== undefined || node.attrs.role !== undefined;
      return keepsMentions && !isMassPing ? undefined : [labelOf(node)];
    }
    if (!isMedia(node) || capabilities.media === 'elements') return undefined;
    return [element(node.type, { ...node.attrs, src: publicLink(attribute(node, 'src') ?? '') })];
  });
  return capabilities.length ? simplify(reshaped) : reshaped;
}

export function namePrefix(name: string): Content {
  return [element('b', {}, [name]), ': '];
}

export interface FittedPart {
  content: Content;
  end: number;
  isLast: boolean;
}

/** The next part of a body from the offset `start` on, after its heading. Undefined if only blanks are left. */
export function nextPart(
  body: Content,
  start: number,
  heading: Content,
  length: Capabilities['length'],
): FittedPart | undefined {
  const total = lengthOf(body);
  for (let offset = start; offset < total; ) {
    const end = length
      ? endOfPart(body, offset, length.max, (part) => length.measure([...heading, ...part]) <= length.max)
      : total;
    const part = sliceContent(body, offset, end);
    // Platforms refuse a message of white space alone.
    if (!isBlank(part)) return { content: [...heading, ...part], end, isLast: isBlank(sliceContent(body, end, total)) };
    offset = end;
  }
  return undefined;
}
