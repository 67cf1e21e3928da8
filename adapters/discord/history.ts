import { z } from 'zod';
import { PAGE_SIZE } from '../../src/kit/index.js';
import { DiscordId, DiscordMessage, isWritten } from './objects.js';
import { afterToken, type DiscordRest } from './rest.js';

const DISCORD_EPOCH_MS = 1_420_070_400_000;
const Page = z.array(z.looseObject({ id: DiscordId }));

/** The lowest id that a message written at this time can have. */
export function idAt(time: number): string {
  return String(BigInt(Math.max(0, time - DISCORD_EPOCH_MS)) << 22n);
}

/** Nearest to the anchor first. A message of an unknown shape is only its id. */
export async function readPage(
  rest: DiscordRest,
  channel: string,
  direction: 'before' | 'after',
  anchor: string | undefined,
) {
  const query = { limit: String(PAGE_SIZE), ...(anchor && { [direction]: anchor }) };
  const page = await rest.call('GET', `/channels/${channel}/messages`, Page, { query });
  // Discord lists the newest first, whichever way it was asked.
  page.sort((a, b) => (BigInt(a.id) < BigInt(b.id) === (direction === 'after') ? -1 : 1));
  return page.map((entry) => ({ id: entry.id, message: DiscordMessage.safeParse(entry).data }));
}

/** At least `count` messages that people or bots wrote, if there are that many, nearest to the anchor first. */
export async function readHistory(
  rest: DiscordRest,
  channel: string,
  direction: 'before' | 'after',
  anchor: string | undefined,
  count: number,
): Promise<DiscordMessage[]> {
  const found: DiscordMessage[] = [];
  for (let from = afterToken(anchor); found.length < count; ) {
    const page = await readPage(rest, channel, direction, from);
    found.push(...page.flatMap(({ message }) => message ?? []).filter(isWritten));
    if (page.length < PAGE_SIZE) break;
    from = page.at(-1)?.id;
  }
  return found;
}
