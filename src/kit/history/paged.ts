import { z } from 'zod';
import type { Context } from '../../adapter/contract.js';
import type { HistoryReader, Position, Retry } from '../../adapter/history.js';
import { unlessRefused } from '../../base/failures.js';
import type { MessageCreated } from '../../protocol/events.js';
import type { User } from '../../protocol/resources.js';
import { CLOCK_MARGIN_MS } from './near-send.js';
import { retryRateLimit } from './retries.js';
import { tellSkipped } from './skipped.js';

/** A message's place in its room. */
export interface Placed extends Position {
  /** Never falls from one message to the next: a sequence number, a snowflake or a time. Several can share one. */
  position: bigint;
}

/** A message as history shows it. */
export interface Entry extends Placed {
  /** Whether Roomspan posted it, or the platform itself. */
  isSilent: boolean;
  /** Without it, a send in doubt is looked for in the newest page only. */
  createdAt?: number;
  /** Whether it may read differently than at first. The core drops what has not changed. */
  isEdited?: boolean;
  toEvent(): Promise<Pick<MessageCreated, 'message' | 'persona'>>;
}

/** A platform's history, read from its newest end. */
export interface PagedHistory<E extends Entry = Entry> {
  /**
   * Oldest first: the newest messages, or those before `before`. Pages may overlap, and a platform without paging can
   * give the same one again. What lies before the position `since` is not needed.
   */
  page(channel: string, range: { before?: E; since?: bigint }): Promise<E[]>;
  self(): User;
}

/** The highest position that has been stored, and the messages that have it. */
const Cursor = z.object({ position: z.string().regex(/^-?\d+$/), ids: z.array(z.string()) });
type PagedCursor = z.infer<typeof Cursor>;
const START: PagedCursor = { position: '-1', ids: [] };

function past(cursor: PagedCursor, { id, position }: Position): PagedCursor {
  if (position === undefined) return cursor;
  if (position > BigInt(cursor.position)) return { position: String(position), ids: [id] };
  const isKnown = position < BigInt(cursor.position) || cursor.ids.includes(id);
  return isKnown ? cursor : { ...cursor, ids: [...cursor.ids, id] };
}

/** Newest first, each once, up to the end of the page that holds one at which `isFarEnough`. */
async function* newestFirst<E extends Entry>(page: (before?: E) => Promise<E[]>, isFarEnough: (entry: E) => boolean) {
  let [before, earlier]: [E | undefined, Set<string>] = [undefined, new Set()];
  do {
    const entries: E[] = await page(before);
    const limit: bigint | undefined = before?.position;
    const fresh: E[] = entries.filter(
      ({ id, position }) => !earlier.has(id) && (limit === undefined || position <= limit),
    );
    yield* fresh.toReversed();
    before = fresh.some(isFarEnough) ? undefined : fresh[0];
    earlier = new Set([...(before?.position === limit ? earlier : []), ...entries.map(({ id }) => id)]);
  } while (before);
}

/** Catching up, for a platform whose messages have only an order within their room. */
export function pagedReader<E extends Entry>(
  context: Context,
  history: PagedHistory<E>,
  pollEveryMs?: number,
): HistoryReader<PagedCursor> {
  const read = async (channel: string, cursor: PagedCursor, retry: Retry) => {
    const since = BigInt(cursor.position);
    const page = (before?: E) => retry(() => history.page(channel, { before, since: since < 0n ? undefined : since }));
    const [missed, edited]: [E[], E[]] = [[], []];
    let [next, skipped] = [cursor, 0];
    for await (const entry of newestFirst(page, ({ position }) => position < since)) {
      next = past(next, entry);
      const isNew = past(cursor, entry) !== cursor;
      if (entry.isSilent || !(isNew || entry.isEdited)) continue;
      if (await context.isMapped(channel, entry.id)) edited.push(...(entry.isEdited ? [entry] : []));
      else if (isNew && missed.length < (context.catchUpLimit || Infinity)) missed.push(entry);
      else if (isNew) skipped++;
    }
    if (skipped > 0) await retry(() => tellSkipped(context, history.self(), channel, cursor.position, skipped));
    for (const entry of edited) {
      await retry(async () =>
        context.emit({ type: 'message-updated', channel, message: (await entry.toEvent()).message }),
      );
    }
    for (const entry of missed.toReversed()) {
      await retry(async () => context.emit({ ...(await entry.toEvent()), type: 'message-created', channel }));
    }
    return next;
  };
  const now = async (channel: string) =>
    ((await unlessRefused(history.page(channel, {}), 'forbidden')) ?? []).reduce(past, START);
  return { cursor: Cursor, now, read, past, pollEveryMs };
}

/** For `findPosted`: the own messages from around a send that began at `since`, oldest first. */
export async function ownSince<E extends Entry>(
  history: PagedHistory<E>,
  channel: string,
  since: number,
): Promise<E[]> {
  const page = async (before?: E) =>
    (await unlessRefused(retryRateLimit(() => history.page(channel, { before })))) ?? [];
  const isOlder = ({ createdAt }: E) => createdAt !== undefined && createdAt < since - CLOCK_MARGIN_MS;
  const own: E[] = [];
  for await (const entry of newestFirst(page, (entry) => entry.createdAt === undefined || isOlder(entry))) {
    if (entry.isSilent && !isOlder(entry)) own.unshift(entry);
  }
  return own;
}
