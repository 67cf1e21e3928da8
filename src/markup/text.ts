/** Made at its first use, since that loads Unicode's tables. */
let graphemes: Intl.Segmenter | undefined;

/** The last place at or before `index` that is between characters as a reader sees them. */
export function characterBoundary(text: string, index: number): number {
  graphemes ??= new Intl.Segmenter(undefined, { granularity: 'grapheme' });
  return graphemes.segment(text).containing(index)?.index ?? text.length;
}

/** At most `length` UTF-16 units, ending in an ellipsis if something was cut. */
export function shorten(text: string, length: number): string {
  if (text.length <= length) return text;
  const window = text.slice(0, length + 16);
  return `${window.slice(0, characterBoundary(window, length - 1)).trimEnd()}…`;
}

/** One line, without control characters or those that reverse the text after them. */
export function singleLine(text: string): string {
  return text
    .toWellFormed()
    .replace(/[\u202a-\u202e\u2066-\u2069]/g, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
}

/** A bare address, as chat clients find it: closing punctuation belongs to the sentence. */
export const BARE_URL = /https?:\/\/[^\s<>]*[^\s<>.,:;"')\]]/;

const AROUND_URLS = new RegExp(`(${BARE_URL.source})`);

/** Text and bare addresses in turn: every odd piece is an address. */
export function splitAtUrls(text: string): string[] {
  return text.split(AROUND_URLS);
}

export function isLinkable(href: string): boolean {
  return /^(https?:\/\/|mailto:)[^\s\p{Cc}]+$/iu.test(href);
}

/** A platform may strip characters from a message, so one is recognised by its last letters and digits. */
export function fingerprint(text: string): string {
  return text.replace(/[^\p{L}\p{N}]/gu, '').slice(-40);
}
