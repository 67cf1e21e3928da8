import { type Content, escapeAttribute, splitAtUrls, toHtml } from '../../src/kit/index.js';

const DIALECT = { spoilerAttribute: 'hidden', writeAtom: () => undefined };
/** Where no link may begin or go on: links, code, other tags, and signs that end an address. */
const NOT_PROSE = /(<a .*?<\/a>|<code.*?<\/code>|<[^>]*>|&lt;|&gt;|&quot;)/s;

function withLinks(prose: string): string {
  return splitAtUrls(prose.replaceAll('&amp;', '&'))
    .map(escapeAttribute)
    .map((piece, index) => (index % 2 === 0 ? piece : `<a href="${piece}">${piece}</a>`))
    .join('');
}

/**
 * Markdown that is one block of HTML on one line, which the server only sanitises. Its dialect has no escape for some
 * signs and joins lines, so text would not stay as written. A command would have to begin with a slash.
 */
export function toChatMarkdown(content: Content): string {
  const html = toHtml(content, DIALECT)
    .split(NOT_PROSE)
    .map((piece, index) => (index % 2 === 0 ? withLinks(piece) : piece))
    .join('')
    // The sanitiser drops a list's start, but not an item's number.
    .replace(/<ol start="(\d+)"><li>/g, '<ol><li value="$1">')
    .replace(/[\t\n\r]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return `<div>${html}</div>`;
}
