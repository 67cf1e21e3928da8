import type { Quote } from '../../markup/envelope.js';
import { excerptOf } from '../../markup/plain.js';
import { shorten } from '../../markup/text.js';
import { type Content, element } from '../../protocol/elements.js';
import type { Room } from '../../protocol/ids.js';
import { parseStored } from '../../protocol/parse.js';
import type { StoredMessage } from '../../store/messages.js';
import type { Tables } from '../../store/store.js';
import { isOriginalIn } from '../authors.js';
import type { Job } from '../job.js';
import { hubOf } from '../room-context.js';

/** The parent of a reply, as one room knows it. It has no id in a room that never had it, or has it no more. */
export type Parent = Partial<Quote>;

export async function parentIn(
  room: Room,
  message: StoredMessage,
  tables: Tables,
): Promise<{ id: string | undefined; stored?: StoredMessage } | undefined> {
  const { quote } = message;
  if (!quote) return undefined;
  const atHome = isOriginalIn(room, message);
  const quoted = await tables.parts.find(message, quote.id);
  const stored = quoted && (await tables.messages.get(quoted.messageId));
  if (!stored) return { id: atHome ? quote.id : undefined };
  const parts = atHome ? [quoted] : await tables.parts.of(stored.id, room);
  return { id: stored.deleted ? undefined : parts.find((part) => !part.removed)?.platformId, stored };
}

/** A message's content after the replacements on its way to the job's room. */
export function asShownIn({ links, hub }: Job, message: StoredMessage, content: Content): Content {
  const link = links.between(hubOf(message), hub);
  return link ? links.replaced(link.source, content) : content;
}

export function describeMessage(job: Job, message: StoredMessage): Parent {
  const excerpt = message.deleted ? '(deleted)' : excerptOf(asShownIn(job, message, parseStored(message.content)));
  const source = job.links.between(hubOf(message), job.hub)?.source;
  return { authorName: job.links.renamed(message.author, source).name, excerpt };
}

export async function describeParent(job: Job, message: StoredMessage): Promise<Parent | undefined> {
  const parent = await parentIn(job.room, message, job.store.read);
  return parent && { ...(parent.stored ? describeMessage(job, parent.stored) : message.quote), id: parent.id };
}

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
