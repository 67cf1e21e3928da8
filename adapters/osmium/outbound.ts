import type { z } from 'zod';
import {
  attribute,
  type Content,
  type Element,
  labelOf,
  type Span,
  splitAtUrls,
  toSpans,
} from '../../src/kit/index.js';
import type { Entity } from './objects.js';

export const OFFSETS = 'UTF-16 units';
export const STYLES = [
  ['b', 'bold'],
  ['i', 'italic'],
  ['u', 'underline'],
  ['s', 'strikethrough'],
  ['code', 'code'],
] as const;

type Written = z.input<typeof Entity>;

function entityOf(node: Element): Written | undefined {
  const native = attribute(node, 'native');
  if (node.type === 'spl') return { spoiler: {} };
  if (node.type === 'code-block') return { pre: { language: attribute(node, 'lang') } };
  if (node.type === 'a') return { text_url: { url: attribute(node, 'href') } };
  if (node.type === 'emoji') return native ? { custom_emoji: { emoji_id: native } } : undefined;
  const style = STYLES.find(([type]) => type === node.type)?.[1];
  return style && { [style]: true };
}

/** A bare address needs an entity to be a link. */
function addressesIn(text: string, spans: Span[]): Written[] {
  const closed = spans.filter(({ node }) => /^(a|code|code-block|at|emoji)$/.test(node.type));
  let end = 0;
  return splitAtUrls(text).flatMap(({ length }, index) => {
    const start = end;
    end += length;
    const isFree = () => !closed.some((span) => span.start < end && start < span.start + span.length);
    return index % 2 === 1 && isFree() ? { start, length, url: true } : [];
  });
}

/** Osmium mentions by username, so a user who is not in `usernames` is only named. */
export function toOsmiumText(content: Content, usernames: ReadonlyMap<string, string> = new Map()) {
  const usernameOf = (node: Element) => (node.type === 'at' ? usernames.get(attribute(node, 'id') ?? '') : undefined);
  const { text, spans } = toSpans(content, OFFSETS, (node) => usernameOf(node)?.replace(/^/, '@') ?? labelOf(node));
  const entities = spans.flatMap(({ node, ...range }) => {
    const kind = usernameOf(node) ? { username: true } : entityOf(node);
    return kind ? { ...range, ...kind } : [];
  });
  return { message: text, entities: [...entities, ...addressesIn(text, spans)] };
}
