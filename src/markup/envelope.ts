import { attribute, type Content, type Element, element, type Node } from '../protocol/elements.js';
import { excerptOf, isBlank } from './plain.js';
import { rawText } from './simplify.js';
import { shorten, singleLine } from './text.js';

export interface Speaker {
  id: string;
  name: string;
  avatar?: string;
}

export interface Quote {
  id: string;
  /** What the sender's platform knew of the parent. */
  authorId?: string;
  authorName?: string;
  excerpt?: string;
}

/** A message, with the elements that only steer it taken out of the body. */
export interface Envelope {
  author?: Speaker;
  quote?: Quote;
  body: Content;
}

const LONGEST_NAME = 200;

export function cleanName(name: string): string {
  return shorten(singleLine(name), LONGEST_NAME);
}

function readAuthor(node: Element): Speaker | undefined {
  const id = attribute(node, 'id');
  const given = attribute(node, 'name') ?? attribute(node, 'nick') ?? rawText(node.children);
  const name = cleanName(given) || cleanName(id ?? '');
  if (!name && !given) return undefined;
  return { id: id ?? (name || 'unnamed'), name: name || 'unnamed', avatar: attribute(node, 'avatar') };
}

/** Koishi names a quoted message's sender with `<user>`. */
function quotedUser(quote: Element): Speaker | undefined {
  const user = quote.children.find((child) => typeof child === 'object' && child.type === 'user');
  return typeof user === 'object' ? readAuthor(user) : undefined;
}

export function openEnvelope(content: Content): Envelope {
  let author: Speaker | undefined;
  let quote: Quote | undefined;
  const body: Node[] = [];
  for (const node of content) {
    const quotedId = typeof node === 'object' && node.type === 'quote' ? attribute(node, 'id') : undefined;
    if (typeof node === 'object' && node.type === 'author') {
      author ??= readAuthor(node);
    } else if (typeof node === 'object' && quotedId) {
      const parent = openEnvelope(node.children);
      const by = parent.author ?? quotedUser(node);
      quote ??= { id: quotedId, authorId: by?.id, authorName: by?.name, excerpt: excerptOf(parent.body) || undefined };
    } else {
      body.push(node);
    }
  }
  return { author, quote, body };
}

export function authorElement({ id, name, avatar }: Speaker): Element {
  return element('author', { id, name, avatar });
}

/** The author comes first, which is how bots know a copy. */
export function sealEnvelope({ author, quote, body }: Envelope): Content {
  return [...(author ? [authorElement(author)] : []), ...(quote ? [element('quote', { id: quote.id })] : []), ...body];
}

/** The messages that `<message>` elements part the content into, without the empty ones. */
export function separateMessages(content: Content): Envelope[] {
  const groups: Envelope[] = [];
  let loose: Node[] = [];
  const flush = (nodes: Content) => groups.push(openEnvelope(nodes));
  for (const node of content) {
    if (typeof node === 'string' || node.type !== 'message') {
      loose.push(node);
      continue;
    }
    flush(loose);
    flush(node.children);
    loose = [];
  }
  flush(loose);
  // An author outside any `<message>` speaks all that have none of their own.
  const { author } = openEnvelope(content);
  return groups.filter(({ body }) => !isBlank(body)).map((group) => ({ ...group, author: group.author ?? author }));
}
