import { Refused, someOf } from '../../src/kit/index.js';
import { Paged, type SlackApi } from './api.js';
import { oldestFirst, requireTs } from './ids.js';
import { isTombstone, isWritten, SlackMessage } from './inbound.js';

const Page = Paged.extend({ messages: someOf(SlackMessage) });

interface Range {
  /** Without it, the channel's own messages, which leave out those in threads. */
  thread?: string;
  oldest?: string;
  latest?: string;
}

/** Reads a channel or a thread. */
export class SlackHistory {
  constructor(private readonly api: SlackApi) {}

  /** A channel's pages go back in time, unless only `oldest` is given. */
  async read(channel: string, { thread: ts, ...range }: Range, isEnough = (_found: SlackMessage[]) => false) {
    const method = ts ? 'conversations.replies' : 'conversations.history';
    const found: SlackMessage[] = [];
    const args = { channel, ts, ...range, limit: 200, include_all_metadata: true };
    for await (const { messages } of this.api.pages(method, args, Page)) {
      found.push(...messages);
      if (isEnough(found)) break;
    }
    return found.sort(oldestFirst);
  }

  /** Only the method for threads finds a message wherever it is. */
  async get(channel: string, id: string): Promise<SlackMessage> {
    const args = { channel, ts: requireTs(id), latest: id, inclusive: true, limit: 2, oldest: id };
    const found = (await this.api.call('conversations.replies', args, Page)).messages.find(({ ts }) => ts === id);
    if (!found || isTombstone(found)) throw new Refused('not_found', 'there is no such message');
    return found;
  }

  /** At least `count` that people or bots wrote, if there are that many, nearest to the anchor first. */
  async near(channel: string, direction: 'before' | 'after', anchor: string | undefined, count: number) {
    const range = { [direction === 'after' ? 'oldest' : 'latest']: anchor && requireTs(anchor) };
    const found = await this.read(channel, range, (some) => some.filter(isWritten).length >= count);
    return (direction === 'after' ? found : found.reverse()).filter(isWritten).slice(0, count);
  }
}
