import { isRefusal, Refused, unlessRefused } from '../base/failures.js';
import type { Chronicle } from './history/chronicle.js';
import { PAGE_SIZE } from './history/paging.js';
import { sittingOutLimit } from './history/patience.js';

// What Discord and platforms built like it have in common.

/** How far a platform's clock may be behind ours, when history is searched for a send. */
export const CLOCK_MARGIN_MS = 60_000;

/** How long after it began a send may still arrive, with its files. */
const LONGEST_SEND_MS = 10 * 60_000;

/** The messages among which a send that began at `since` is, if it arrived. `pageAfter` gives the oldest first. */
export async function* messagesNear<T extends { id: string }>(
  since: number,
  { idAt, isLater }: Pick<Chronicle, 'idAt' | 'isLater'>,
  pageAfter: (id: string) => Promise<T[]>,
): AsyncGenerator<T> {
  const end = idAt(since + LONGEST_SEND_MS);
  for (let from: string | undefined = idAt(since - CLOCK_MARGIN_MS); from && !isLater(from, end); ) {
    const anchor = from;
    const page: T[] = (await unlessRefused(sittingOutLimit(() => pageAfter(anchor)))) ?? [];
    yield* page;
    from = page.length < PAGE_SIZE ? undefined : page.at(-1)?.id;
  }
}

/** An emoji as the end of a path. */
export function emojiSegment(emoji: string): string {
  // These would climb the path, to the message itself.
  if (/^\.+$/.test(emoji)) throw new Refused('bad_request', 'emoji_id: that is no emoji');
  return encodeURIComponent(emoji.toWellFormed());
}

/** Adds the cure to the refusal of a look at a bridged channel. */
export async function requireVisible(
  lookup: Promise<unknown>,
  advice = 'the bot cannot see this channel; check the id, add the bot to its server and grant it View Channel',
): Promise<void> {
  await lookup.catch((error: unknown) => {
    if (!isRefusal(error)) throw error;
    throw new Refused(error.reason, `${advice} (${error.message})`);
  });
}
