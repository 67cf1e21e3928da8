import { fromHtml, type TagReader } from '../../src/kit/formats/html/index.js';
import { type Content, element, rawText, toPlainText } from '../../src/kit/index.js';

const IMAGE_SOURCE = /^(https?:\/\/|data:image\/(png|jpeg|gif|webp);base64,)/i;

const readTag: TagReader = ({ name, attrs }, children) => {
  // The server adds a player to a link to YouTube.
  if (name === 'iframe') return [];
  // Each heading has an anchor, and a relative link means nothing elsewhere.
  if (name === 'a' && !URL.canParse(attrs.get('href') ?? '')) return children;
  const src = attrs.get('src') ?? '';
  if (name !== 'img' || !IMAGE_SOURCE.test(src)) return undefined;
  return [element('img', { src, title: attrs.get('alt') || undefined })];
};

/** Reads the HTML that the server has made of a message. A shared picture is a `data:` address in it. */
export function fromChatHtml(html: string): Content {
  return fromHtml(html, readTag) ?? [html.replace(/<[^<>]*>/g, '')];
}

export const textOf = (html: string) => toPlainText(fromChatHtml(html));

export const isPicture = (html: string) => html.startsWith('<img src="data:');

/** What stays the same when the server sanitises a message. */
export const visibleSigns = (html: string) => rawText(fromChatHtml(html)).replace(/\s/g, '');
