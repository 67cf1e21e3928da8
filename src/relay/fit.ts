import type { Capabilities } from '../adapter/define.js';
import { isBlank } from '../markup/plain.js';
import { labelOf, simplify } from '../markup/simplify.js';
import { endOfPart, lengthOf, sliceContent } from '../markup/split.js';
import { attribute, type Content, type Element, element, isMedia, rewrite } from '../protocol/elements.js';

const MOST_BUTTONS = 25;

/** Mentions name people of the original's room, and mean nothing elsewhere. Groups are pinged nowhere. */
export function withSafeMentions(body: Content, isOriginal: boolean): Content {
  return rewrite(body, (node) => {
    if (node.type !== 'at' && node.type !== 'sharp') return undefined;
    const isMassPing = node.attrs.type !== undefined || node.attrs.role !== undefined;
    return isOriginal && !isMassPing ? undefined : [labelOf(node)];
  });
}

/** Reshapes a body into what the destination can show. The result depends on nothing that changes between attempts. */
export function reshape(
  body: Content,
  capabilities: Capabilities,
  publicLink: (url: string) => string | undefined,
): Content {
  const reshaped = rewrite(body, (node) => {
    if (!isMedia(node) || capabilities.media === 'elements') return undefined;
    return [element(node.type, { ...node.attrs, src: publicLink(attribute(node, 'src') ?? '') })];
  });
  return capabilities.length ? simplify(reshaped) : reshaped;
}

/** Takes out the buttons that can be pressed. They also stay as text if the message has nothing else. */
export function liftButtons(content: Content): { body: Content; buttons: Element[] } {
  const buttons: Element[] = [];
  const body = rewrite(content, (node) => {
    const canBePressed = node.attrs.type !== 'input' && (attribute(node, 'id') ?? attribute(node, 'href'));
    if (node.type !== 'button' || !canBePressed || buttons.length >= MOST_BUTTONS) return undefined;
    buttons.push(node);
    return [];
  });
  return { body: isBlank(body) ? content : body, buttons };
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
