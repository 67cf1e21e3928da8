import type { Quote } from '../markup/envelope.js';
import { excerptOf } from '../markup/plain.js';
import { type Content, element } from '../protocol/elements.js';
import type { Room } from '../protocol/ids.js';
import { parseStored } from '../protocol/parse.js';
import type { StoredMessage } from '../store/messages.js';
import type { Tables } from '../store/store.js';
import { isOriginalIn } from './authors.js';

/** The parent of a reply, as one room knows it. It has no id in a room that never had it, or has it no more. */
export type Parent = Partial<Quote>;

export async function parentIn(room: Room, message: StoredMessage, tables: Tables): Promise<Parent | undefined> {
  const { quote } = message;
  if (!quote) return undefined;
  const atHome = isOriginalIn(room, message);
  const quoted = await tables.parts.find(message, quote.id);
  const parent = quoted && (await tables.messages.get(quoted.messageId));
  if (!parent) return { ...quote, id: atHome ? quote.id : undefined };
  const parts = atHome ? [quoted] : await tables.parts.of(parent.id, room);
  return {
    id: parent.deleted ? undefined : parts.find((part) => !part.removed)?.platformId,
    authorName: parent.author.name,
    excerpt: parent.deleted ? '(deleted)' : excerptOf(parseStored(parent.content)),
  };
}

/** The line that stands in for a native reply. */
export function quoteLine({ authorName, excerpt }: Parent, link: string | undefined): Content {
  const label = `Reply to ${authorName ?? 'an earlier message'}`;
  const line = [link ? element('a', { href: link }, [label]) : label, excerpt ? `: ${excerpt}` : ''];
  return [element('blockquote', {}, line)];
}
