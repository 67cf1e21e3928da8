import { z } from 'zod';
import {
  CLOCK_MARGIN_MS,
  type Context,
  type HistoryReader,
  type Retry,
  tellSkipped,
  type User,
  unlessRefused,
} from '../../src/kit/index.js';
import type { Archive, Range } from './archive.js';
import { fold, isNewMessage } from './history.js';
import type { Receiver } from './receiver.js';
import type { Archived } from './room.js';
import type { Rooms } from './rooms.js';

/** The last item that has been stored. Its time serves where the archive no longer has its id. */
const Cursor = z.object({ id: z.string().optional(), at: z.number() });
type Cursor = z.infer<typeof Cursor>;

const cursorAt = ({ id, at }: Cursor): Cursor => ({ id, at });

interface Dependencies {
  context: Context;
  rooms: Rooms;
  archive: Archive;
  receiver: Receiver;
  self: User;
}

/** Catching up from the archive, which also holds the corrections, retractions and reactions of the gap. */
export function archiveReader({ context, rooms, archive, receiver, self }: Dependencies): HistoryReader<Cursor> {
  async function now(channel: string): Promise<Cursor> {
    const room = rooms.find(channel);
    const newest = room && (await unlessRefused(archive.page(room, { before: '', most: 1 })));
    return cursorAt(newest ? (newest.items.at(-1) ?? { at: 0 }) : { at: Date.now() });
  }

  async function read(channel: string, cursor: Cursor, retry: Retry): Promise<Cursor> {
    const room = rooms.find(channel);
    if (!room?.hasArchive) return { at: Date.now() };
    const collect = async (range: Range) => {
      let [missed, skipped, next]: [Archived[], number, Cursor] = [[], 0, cursor];
      for await (const items of archive.pages(room, range, (page) => retry(() => archive.page(room, page)))) {
        for (const item of items) {
          const isStored = isNewMessage(item) && (await retry(() => context.isMapped(channel, item.id)));
          if (item.act && !item.isOwn && !isStored) missed.push(item);
          next = cursorAt(item);
        }
        const surplus = new Set(missed.filter(isNewMessage).slice(0, -(context.catchUpLimit || Infinity)));
        [missed, skipped] = [missed.filter((item) => !surplus.has(item)), skipped + surplus.size];
      }
      return { missed, skipped, next };
    };
    const { missed, skipped, next } =
      (cursor.id && (await unlessRefused(collect({ after: cursor.id }), 'not_found'))) ||
      (await collect({ since: Math.max(0, cursor.at - CLOCK_MARGIN_MS) }));
    if (skipped > 0) await retry(() => tellSkipped(context, self, channel, cursor.id ?? String(cursor.at), skipped));
    for (const item of withoutRetracted(missed)) await retry(() => receiver.take(channel, item.id, item));
    return next;
  }

  return { cursor: Cursor, now, read, past: (_, { id, position }) => ({ id, at: Number(position) }) };
}

/** What was both written and retracted in the gap does not cross, and nor do its corrections. */
function withoutRetracted(items: Archived[]): Archived[] {
  const retracted = fold(items).filter(({ isRetracted, original }) => isRetracted && isNewMessage(original));
  const gone = new Set(retracted.flatMap(({ ids }) => ids));
  return items.filter(({ id }) => !gone.has(id));
}
