import { z } from 'zod';
import {
  type Context,
  type HistoryReader,
  sha256,
  type TreeMessage,
  tellSkipped,
  type User,
  withCure,
} from '../../src/kit/index.js';

/** The ids in the window that was last stored. They have no order, and a date is only what a message claims. */
const Cursor = z.array(z.string());
type Cursor = z.infer<typeof Cursor>;

const idsOf = (messages: TreeMessage[]) => messages.map(({ id }) => id);

/** Finds what is new by comparing a topic's window with the one before. */
export function windowReader(
  context: Context,
  window: (topic: string) => Promise<TreeMessage[]>,
  self: () => User,
  pollEveryMs: number,
): HistoryReader<Cursor> {
  return {
    cursor: Cursor,
    now: (topic) => window(topic).then(idsOf, withCure("check the topic's id, and that the token may read it")),
    pollEveryMs,
    async read(topic, cursor, retry) {
      const messages = await retry(() => window(topic));
      const known = new Set(cursor);
      const overlap = messages.findIndex(({ id }) => known.has(id));
      // A deletion lets older messages back in at the front.
      const isOld = ({ createdAt }: TreeMessage, index: number) =>
        index < overlap && createdAt < (messages[overlap]?.createdAt ?? 0);
      const fresh = messages.filter((message, index) => !known.has(message.id) && !isOld(message, index));
      if (fresh.length === 0) return cursor;
      if (overlap < 0 && known.size > 0)
        context.log.warn(`${topic}: the server no longer shows the last message read, so some may have been missed`);
      const passed = fresh.slice(-context.catchUpLimit);
      const skipped = fresh.length - passed.length;
      if (skipped > 0) {
        const after = sha256(cursor.join()).toString('hex', 0, 12);
        await retry(() => tellSkipped(context, self(), topic, after, skipped));
      }
      for (const message of passed)
        await retry(() => context.emit({ type: 'message-created', channel: topic, message }));
      return idsOf(messages);
    },
  };
}
