import { z } from 'zod';
import { type PageSource, Refused, type TreeMessage } from '../../src/kit/index.js';
import { type Homeserver, path } from './homeserver.js';
import { MatrixEvent, MESSAGE_TYPES } from './inbound.js';

const Page = z.object({ chunk: z.array(z.unknown()), end: z.string().optional() });
const Dependencies = z.object({ start: z.string().optional(), end: z.string().optional() });
const ONLY_MESSAGES = JSON.stringify({ types: MESSAGE_TYPES });

/** A room's events, nearest to the anchor first and without it. `attempt` wraps each call. */
export async function* eventPages(
  homeserver: Homeserver,
  room: string,
  direction: 'before' | 'after',
  anchor: string | undefined,
  { as, ...query }: { as?: string; limit?: string; filter?: string },
  attempt: <T>(read: () => Promise<T>) => Promise<T> = (read) => read(),
): AsyncGenerator<MatrixEvent[], undefined> {
  const get = <T>(endpoint: string, answer: z.ZodType<T>, query: Record<string, string>) =>
    attempt(() => homeserver.call('GET', endpoint, answer, { as, query }));
  const around = anchor && (await get(path`/v3/rooms/${room}/context/${anchor}`, Dependencies, { limit: '0' }));
  let from = around ? around[direction === 'before' ? 'start' : 'end'] : undefined;
  if (around && !from) return;
  for (;;) {
    const dir = direction === 'before' ? 'b' : 'f';
    const page = await get(path`/v3/rooms/${room}/messages`, Page, {
      dir,
      limit: '100',
      ...query,
      ...(from && { from }),
    });
    yield page.chunk
      .flatMap((entry) => MatrixEvent.safeParse(entry).data ?? [])
      .filter(({ event_id }) => event_id !== anchor);
    if (!page.end || page.end === from) return;
    from = page.end;
  }
}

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
      const found: TreeMessage[] = [];
      for await (const page of eventPages(homeserver, room, direction, anchor, { filter: ONLY_MESSAGES })) {
        for (const event of page) {
          const message = await present(event);
          if (message && found.push(message) >= count) return found;
        }
      }
      return found;
    },
  };
}
