import { z } from 'zod';

const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
const TIME_DIGITS = 10;

export const ULID = '[0-9A-Z]{26}';
const WHOLE_ULID = new RegExp(`^${ULID}$`);
export const StoatId = z.string().regex(WHOLE_ULID);
export const isStoatId = (text: string) => WHOLE_ULID.test(text);

/** An id is the only record of when its object was made. */
export function timeOf(id: string): number {
  return [...id.slice(0, TIME_DIGITS)].reduce((time, digit) => time * 32 + Math.max(0, ALPHABET.indexOf(digit)), 0);
}

export const isLater = (id: string, than: string) => id > than;

export function nextId(id: string): string {
  const [, start = '', digit = '', carried = ''] = /^(.*)([^Z])(Z*)$/.exec(id) ?? [];
  return start + ([...ALPHABET].find((other) => other > digit) ?? 'Z') + '0'.repeat(carried.length);
}

/** The lowest id that something made at this time can have. */
export function idAt(time: number): string {
  const digits = [...Math.max(0, Math.floor(time)).toString(32).padStart(TIME_DIGITS, '0')];
  return digits
    .map((digit) => ALPHABET[Number.parseInt(digit, 32)])
    .join('')
    .padEnd(26, '0');
}
