import { append, type Content, element, type Node } from './elements.js';
import { ApiError } from './errors.js';
import { type Tag, type Token, tokenize, unescapeText } from './tokenize.js';

export interface ContentLimits {
  /** In UTF-16 units of source. Files written as `data:` addresses do not count. */
  length: number;
  depth: number;
}

export const CONTENT_LIMITS: ContentLimits = { length: 1_000_000, depth: 100 };

export function checkLength(length: number, limits = CONTENT_LIMITS): void {
  if (length <= limits.length) return;
  throw new ApiError('too_large', `the content has ${length} characters; the limit is ${limits.length}`);
}

/** The start and end tags that have a partner. The protocol reads all others as text. */
function pairedTags(tokens: Token[]): Set<Tag> {
  const paired = new Set<Tag>();
  const open: Tag[] = [];
  const openCount = new Map<string, number>();
  const count = (name: string, change: number) => openCount.set(name, (openCount.get(name) ?? 0) + change);
  for (const token of tokens) {
    if (typeof token === 'string') continue;
    if (token.kind === 'open') {
      open.push(token);
      count(token.name, 1);
    } else if (token.kind === 'close' && openCount.get(token.name)) {
      for (let candidate = open.pop(); candidate; candidate = open.pop()) {
        count(candidate.name, -1);
        if (candidate.name !== token.name) continue;
        paired.add(candidate).add(token);
        break;
      }
    }
  }
  return paired;
}

/** White space with a line break at either end of a text is layout, not content. */
function dropLayout(text: string): string {
  const leading = text.length - text.trimStart().length;
  const rest = text.slice(0, leading).includes('\n') ? text.slice(leading) : text;
  const trimmed = rest.trimEnd();
  return rest.includes('\n', trimmed.length) ? trimmed : rest;
}

function appendTag(nodes: Node[], tag: Tag, children: Content): void {
  const isFragment = tag.name === '' || tag.name === 'template';
  if (tag.name === 'text' && typeof tag.attrs.content === 'string') append(nodes, tag.attrs.content);
  if (isFragment || tag.name === 'text') for (const child of children) append(nodes, child);
  else nodes.push(element(tag.name, tag.attrs, children));
}

/** Reads Satori's message markup in linear time, without recursion. */
export function parseContent(source: string, limits = CONTENT_LIMITS): Content {
  if (source.length > limits.length) checkLength(lengthWithoutFiles(source), limits);
  const tokens = tokenize(source);
  const paired = pairedTags(tokens);
  const parents: { tag: Tag; siblings: Node[] }[] = [];
  let nodes: Node[] = [];
  let text = '';
  const flushText = () => {
    append(nodes, unescapeText(dropLayout(text)));
    text = '';
  };
  for (const token of tokens) {
    if (typeof token === 'string' || (token.kind !== 'empty' && !paired.has(token))) {
      text += typeof token === 'string' ? token : token.source;
      continue;
    }
    flushText();
    const closed = token.kind === 'close' ? parents.pop() : undefined;
    if (closed) {
      appendTag(closed.siblings, closed.tag, nodes);
      nodes = closed.siblings;
    } else if (parents.length >= limits.depth) {
      throw new ApiError('bad_request', `the content nests elements more than ${limits.depth} deep`);
    } else if (token.kind === 'empty') {
      appendTag(nodes, token, []);
    } else {
      parents.push({ tag: token, siblings: nodes });
      nodes = [];
    }
  }
  flushText();
  return nodes;
}

/** The length of the source without the base64 of its inline files. */
function lengthWithoutFiles(source: string): number {
  const [start, end] = [/["']data:[^"'<>,]{0,200};base64,/g, /[^A-Za-z0-9+/=]|$/g];
  let length = source.length;
  while (start.test(source)) {
    end.lastIndex = start.lastIndex;
    const after = end.exec(source)?.index ?? source.length;
    length -= after - start.lastIndex;
    start.lastIndex = after;
  }
  return length;
}

/** Reads what Roomspan itself serialized, which escaping and added elements may have taken past the limits. */
export function parseStored(source: string): Content {
  return parseContent(source, { length: Number.POSITIVE_INFINITY, depth: Number.POSITIVE_INFINITY });
}
