import type { SamaMessage } from './objects.js';

type Dated = Pick<SamaMessage, '_id' | 'createdAt' | 'updatedAt'>;

/** One `message_list`, of the messages last changed between two times, both left out. */
type ListPage<M> = (channel: string, changed: { after?: number; before?: number }) => Promise<M[]>;

const byAge = (a: Dated, b: Dated) => a.createdAt - b.createdAt || a._id.localeCompare(b._id, 'en');

/**
 * Reads history without gaps. The server selects by the time of the last edit, but sorts by creation, and cuts a page
 * off at a length that it does not tell. So no message of a page is a safe cursor.
 */
export class History<M extends Dated> {
  /** A page that is shorter has not been cut off. */
  private longestPage = 0;

  constructor(private readonly list: ListPage<M>) {}

  /** Oldest first: all that were written or edited from `since` on, and not written after `until`. */
  async changed(channel: string, since: number, until = Infinity): Promise<M[]> {
    const found = new Map<string, M>();
    const ranges: { after: number; before?: number }[] = [{ after: since - 1 }];
    for (let range = ranges.pop(); range; range = ranges.pop()) {
      const { after, before = Infinity } = range;
      const page = await this.list(channel, range);
      const wanted = page.filter(({ createdAt }) => createdAt <= until);
      for (const message of wanted) found.set(message._id, message);
      this.longestPage = Math.max(this.longestPage, page.length);
      if (wanted.length < this.longestPage || before - after <= 2) continue;
      const times = page.map(({ updatedAt }) => updatedAt).filter((time) => time > after && time < before);
      const middle = times.sort((a, b) => a - b)[times.length >> 1];
      if (middle === undefined) continue;
      // The latest is read last, since that is where a message goes if it is edited meanwhile.
      ranges.push({ ...range, after: middle }, { after: middle - 1, before: middle + 1 }, { after, before: middle });
    }
    return [...found.values()].sort(byAge);
  }

  /** Oldest first: about a page of the newest, or of those up to a time. It has an earlier one if there is any. */
  async upTo(channel: string, until = Infinity): Promise<M[]> {
    const sample = await this.list(channel, until === Infinity ? {} : { before: until });
    const since = sample.length > 0 ? Math.min(...sample.map(({ createdAt }) => createdAt)) : 0;
    return (await this.changed(channel, since, until)).filter(({ createdAt }) => createdAt >= since);
  }

  /** Oldest first: about a page of those from a time on. It has a later one if there is any. */
  async from(channel: string, since: number): Promise<M[]> {
    const last = (await this.list(channel, { after: since })).at(-1)?.createdAt ?? since;
    const changed = await this.changed(channel, since, last > since ? last : Infinity);
    return changed.filter(({ createdAt }) => createdAt >= since);
  }

  /** Nearest first, and without the anchor. Without an anchor, from the newest back. */
  async *beside(channel: string, direction: 'before' | 'after', anchor: M | undefined): AsyncGenerator<M> {
    for (let edge = anchor; ; ) {
      const last = edge;
      const page =
        last && direction === 'after'
          ? (await this.from(channel, last.createdAt)).filter((message) => byAge(message, last) > 0)
          : (await this.upTo(channel, last?.createdAt))
              .filter((message) => !last || byAge(message, last) < 0)
              .reverse();
      if (page.length === 0) return;
      yield* page;
      edge = page.at(-1);
    }
  }
}
