import { shorten, singleLine } from '../../markup/text.js';

export const LONGEST_DETAIL = 300;

/** A platform's own words as one short line, without the `secrets` that they may repeat. */
export function fitForLog(text: string, secrets: readonly (string | undefined)[] = []): string {
  const hidden = secrets.reduce<string>((now, secret) => (secret ? now.replaceAll(secret, '…') : now), text);
  return shorten(singleLine(hidden), LONGEST_DETAIL);
}
