import { type Content, toPlainText } from '../../src/kit/index.js';

const escapeTags = (text: string) => text.replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** Bifrost's page puts names and messages into its HTML as they are. */
export const escapeHtml = (text: string) => escapeTags(text.replaceAll('&', '&amp;'));

/** The page makes a link's target of such a word without decoding it, so its query has to keep its `&`. */
const escapeWord = (word: string) =>
  word.startsWith('https://') ? escapeTags(word.replace(/&(?=\w+;)/g, '&amp;')) : escapeHtml(word);

/** The spaces keep a line break out of the links beside it. */
export const LINE_BREAK = ' <br> ';

export function toBody(content: Content): string {
  const lines = toPlainText(content).toWellFormed().split('\n');
  return lines.map((line) => line.split(' ').map(escapeWord).join(' ')).join(LINE_BREAK);
}
