import { z } from 'zod';
import {
  asCopy,
  type Entry,
  PAGE_SIZE,
  type PagedHistory,
  type PageSource,
  type People,
  Refused,
  type Rest,
  type TreeMessage,
  type User,
} from '../../src/kit/index.js';
import type { Ghosts } from './ghosts.js';
import { BifrostMessage, timeOf, unescaped } from './inbound.js';
import { checked, OutOfRange } from './rest.js';

/** With `after` alone the server gives the earliest messages, and with any `before` the latest. */
const END_OF_TIME = String(2n ** 63n - 1n);

export interface BifrostEntry extends Entry {
  createdAt: number;
  /** What a send is known by. */
  mark: string;
}

export const markOf = ({ author_id, body }: Pick<BifrostMessage, 'author_id' | 'body'>) => `${author_id} ${body}`;

/** A channel's history. Both of its bounds are inclusive. */
export class Messages implements PagedHistory<BifrostEntry> {
  constructor(
    private readonly rest: Rest,
    private readonly people: People,
    private readonly ghosts: Ghosts,
    readonly self: () => User,
  ) {}

  async page(channel: string, { before, since }: { before?: BifrostEntry; since?: bigint }): Promise<BifrostEntry[]> {
    if (before && before.position === since) return [];
    const rows = await this.read(channel, PAGE_SIZE, { before: before?.id ?? END_OF_TIME, after: since?.toString() });
    return Promise.all(rows.map((row) => this.entryOf(row)));
  }

  source(channel: string): PageSource<TreeMessage> {
    return {
      read: async (direction, anchor, count) => {
        const rows = await this.read(channel, count + 1, { [direction]: anchor && checked(anchor) });
        const others = rows.filter(({ message_id }) => message_id !== anchor);
        return Promise.all((direction === 'before' ? others.reverse() : others).map((row) => this.treeOf(row)));
      },
      get: async (id) => {
        // The route for a single message cannot be reached.
        const [row] = await this.read(channel, 1, { before: checked(id), after: id });
        if (!row) throw new Refused('not_found', 'there is no such message');
        return this.treeOf(row);
      },
    };
  }

  async entryOf(row: BifrostMessage): Promise<BifrostEntry> {
    return {
      id: row.message_id,
      position: BigInt(row.message_id),
      createdAt: timeOf(row.message_id),
      mark: markOf(row),
      isSilent: row.author_id === this.self().id || (await this.ghosts.has(row.author_id)),
      toEvent: async () => ({ message: await this.treeOf(row) }),
    };
  }

  private async treeOf({ message_id: id, author_id, body }: BifrostMessage): Promise<TreeMessage> {
    const user = await this.people.get(author_id);
    const message = { id, user, content: [body], createdAt: timeOf(id) };
    const own = { ...message, content: [unescaped(body)] };
    if (author_id === this.self().id) return own;
    if (!(await this.ghosts.has(author_id))) return message;
    return asCopy({ ...own, user: { ...user, name: user.name && unescaped(user.name) } }, this.self());
  }

  /** Oldest first. */
  private async read(channel: string, limit: number, bounds: { before?: string; after?: string }) {
    const call = { query: { limit: String(limit), ...bounds } };
    const rows = this.rest.call('GET', `/text-channels/${checked(channel)}/messages`, z.array(BifrostMessage), call);
    return rows.catch((error: unknown) => {
      if (error instanceof OutOfRange) return [];
      throw error;
    });
  }
}
