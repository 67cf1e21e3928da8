import {
  attribute,
  type Content,
  type Draft,
  element,
  fingerprint,
  isMedia,
  openEnvelope,
  replaceAddresses,
  rewrite,
  sealEnvelope,
  serializeContent,
  simplify,
  toPlainText,
} from '../../src/kit/index.js';
import type { Files } from './files.js';

/** One draft is one message, so the messages of a forwarded bundle become its paragraphs. */
function asOneMessage(content: Content): Content {
  return rewrite(content, (node) => {
    if (node.type === 'message') return [element('p', {}, node.children.length > 0 ? node.children : ['[forwarded]'])];
    if (node.type === 'author') return simplify([node]);
    return isMedia(node) && !attribute(node, 'src') ? [element('p', {}, simplify([node]))] : undefined;
  });
}

export async function toWireContent({ author, replyTo, content }: Draft, files: Files): Promise<string> {
  const body = await replaceAddresses(content, (url) => files.outbound(url, { mayWait: true }));
  const avatar = author?.avatar && (await files.outbound(author.avatar, { mayWait: false }));
  const quote = replyTo ? { id: replyTo } : undefined;
  return serializeContent(sealEnvelope({ author: author && { ...author, avatar }, quote, body: asOneMessage(body) }));
}

/** What stays of a message whichever way a platform lays it out and wherever it keeps the files. */
export function traceOf(content: Content): string {
  return fingerprint(toPlainText(rewrite(openEnvelope(content).body, (node) => (isMedia(node) ? [] : undefined))));
}
