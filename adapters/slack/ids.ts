import { z } from 'zod';
import { Refused } from '../../src/kit/index.js';

// A message's id is its `ts`: seconds with six decimals, which a JavaScript number would round.

const TS = /^\d{10}\.\d{6}$/;

export const Ts = z.string().regex(TS);
export const isTs = (text: string) => TS.test(text);
export const isChannelId = (text: string) => /^[CGD][A-Z0-9]{2,30}$/.test(text);
export const isUserId = (text: string) => /^[UW][A-Z0-9]{2,30}$/.test(text);

const microsecondsOf = (ts: string) => BigInt(ts.replace('.', ''));
const tsOf = (microseconds: bigint) =>
  String(microseconds)
    .padStart(16, '0')
    .replace(/(?=\d{6}$)/, '.');

export const timeOf = (ts: string) => Number(microsecondsOf(ts) / 1000n);
export const tsAt = (time: number) => tsOf(BigInt(Math.floor(time)) * 1000n);
export const tsAfter = (ts: string) => tsOf(microsecondsOf(ts) + 1n);
export const oldestFirst = (a: { ts: string }, b: { ts: string }) => (a.ts < b.ts ? -1 : 1);

export function requireTs(id: string): string {
  if (!isTs(id)) throw new Refused('not_found', 'that is not the id of a Slack message');
  return id;
}
