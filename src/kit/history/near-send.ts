import { unlessRefused } from '../../base/failures.js';
import { PAGE_SIZE } from './paging.js';
import { retryRateLimit } from './retries.js';

/** How far a platform's clock may be behind ours, when history is searched for a send. */
export const CLOCK_MARGIN_MS = 60_000;

/** How long after it began a send may still arrive, with its files. */
const LONGEST_SEND_MS = 10 * 60_000;

/** The messages among which a send that began at `since` is, if it arrived. `pageAfter` gives the oldest first. */
export async function* messagesNear<T extends { id: string }>(
  since: number,
  { idAt, isLater }: { idAt(time: number): string; isLater(id: string, than: string): boolean },
  pageAfter: (id: string) => Promise<T[]>,
): AsyncGenerator<T> {
  const end = idAt(since + LONGEST_SEND_MS);
  for (let from: string | undefined = idAt(since - CLOCK_MARGIN_MS); from && !isLater(from, end); ) {
    const anchor = from;
    const page: T[] = (await unlessRefused(retryRateLimit(() => pageAfter(anchor)))) ?? [];
    yield* page;
    from = page.length < PAGE_SIZE ? undefined : page.at(-1)?.id;
  }
}
