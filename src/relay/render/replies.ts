import type { Quote } from '../../markup/envelope.js';
import { shorten } from '../../markup/text.js';
import { type Content, type Element, element } from '../../protocol/elements.js';

/** The parent of a reply, as one room knows it. It has no id in a room that never had it, or has it no more. */
export type Parent = Partial<Quote>;

export const isGroup = ({ attrs }: Element) => attrs.type !== undefined || attrs.role !== undefined;

/** The line that stands in for a native reply. */
export function quoteLine({ authorName, excerpt }: Parent, link: string | undefined): Content {
  const label = `Reply to ${authorName ?? 'an earlier message'}`;
  const line = [link ? element('a', { href: link }, [label]) : label, excerpt ? `: ${excerpt}` : ''];
  return [element('blockquote', {}, line)];
}

/** The same, where it cannot have a line of its own. */
export function quoteInline({ authorName, excerpt }: Parent, longest: number): Content {
  const name = authorName === undefined ? 'an earlier message' : shorten(authorName, longest);
  return [`(re ${name}${excerpt ? `: ${shorten(excerpt, longest)}` : ''}) `];
}
