import { type Content, toPlainText, ZERO_WIDTH_SPACE } from '../../src/kit/index.js';
import type { Settings } from './settings.js';

export const encode = (text: string) => Buffer.from(text).toString('base64');

/** A message whose content is a mapping with `text` is a whisper if a word of that text starts with a hyphen. */
export const WHISPER_SIGN = /(?<=^|[\s\p{Cc}])-/gu;

/** The server reads content as a Python literal, which has more forms than JSON. */
export const mayBeMapping = (text: string) => /^\s*[({#\\]/.test(text) && text.includes('{') && /text['"]/.test(text);

/** What is never a whisper. */
export function toBody(content: Content, form: Settings['content']): string {
  const text = toPlainText(content).toWellFormed();
  if (form === 'json') return JSON.stringify({ text: text.replace(WHISPER_SIGN, `${ZERO_WIDTH_SPACE}-`) });
  return mayBeMapping(text) ? ZERO_WIDTH_SPACE + text : text;
}
