import type { Emoji } from '../protocol/resources.js';

const UNICODE_EMOJI = /^(\p{Extended_Pictographic}|\p{Regional_Indicator}|[\d#*]\ufe0f?\u20e3)\P{ASCII}{0,20}$/u;

export const isUnicodeEmoji = (text: string) => UNICODE_EMOJI.test(text);

/** Without variation selectors, for comparing. */
export const bareEmoji = (emoji: string) => emoji.replaceAll('\ufe0f', '');

/** How a reaction reads on other platforms. Some clients add a variation selector that changes nothing. */
export function portableEmoji({ id, name }: Emoji): string {
  if (isUnicodeEmoji(id)) return id.replace(/(?<=\p{Emoji_Presentation})\ufe0f/gu, '');
  return name && name !== id ? `:${name}:` : id;
}
