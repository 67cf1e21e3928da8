import { z } from 'zod';
import { type PageSource, Refused, type TreeMessage } from '../../src/adapter/index.js';
import { type Homeserver, path } from './homeserver.js';
import { MatrixEvent, MESSAGE_TYPES } from './inbound.js';

const Page = z.object({ chunk: z.array(z.unknown()), end: z.string().optional() });
const Surroundings = z.object({ start: z.string().optional(), end: z.string().optional() });
const ONLY_MESSAGES = JSON.stringify({ types: MESSAGE_TYPES });

/** `present` gives nothing for what is no message of its own: edits, and what has been redacted. */
export function roomHistory(
  homeserver: Homeserver,
  room: string,
  present: (event: MatrixEvent) => Promise<TreeMessage | undefined>,
): PageSource<TreeMessage> {
  return {
    async get(id) {
      const message = await present(await homeserver.call('GET', path`/v3/rooms/${room}/event/${id}`, MatrixEvent));
      if (!message) throw new Refused('not_found', 'that event is not a message, or has been redacted');
      return message;
    },

    async read(direction, anchor, count) {
      const query = { limit: '0' };
      const around =
        anchor && (await homeserver.call('GET', path`/v3/rooms/${room}/context/${anchor}`, Surroundings, { query }));
      let from = around ? around[direction === 'before' ? 'start' : 'end'] : undefined;
      if (around && !from) return [];
      const found: TreeMessage[] = [];
      while (found.length < count) {
        const page = await homeserver.call('GET', path`/v3/rooms/${room}/messages`, Page, {
          query: {
            dir: direction === 'before' ? 'b' : 'f',
            limit: '100',
            filter: ONLY_MESSAGES,
            ...(from && { from }),
          },
        });
        for (const event of page.chunk.flatMap((entry) => MatrixEvent.safeParse(entry).data ?? [])) {
          const message = found.length < count && event.event_id !== anchor ? await present(event) : undefined;
          if (message) found.push(message);
        }
        if (!page.end || page.end === from) break;
        from = page.end;
      }
      return found;
    },
  };
}
