import { Refused, unlessRefused } from '../../base/failures.js';
import type { Params } from '../../protocol/methods.js';
import type { List, TwoWayList } from '../../protocol/resources.js';

export interface PageSource<T> {
  /** At least `count` items if there are that many, nearest to the anchor first and without it. */
  read(direction: 'before' | 'after', anchor: string | undefined, count: number): Promise<T[]>;
  get(id: string): Promise<T>;
}

const DEFAULT_LIMIT = 50;
const LARGEST_LIMIT = 100;

/** Satori's `message.list`, with message ids as its tokens. */
export async function listMessages<T extends { id: string }>(
  { next: anchor, direction, order, limit: asked }: Omit<Params<'message.list'>, 'channel_id'>,
  source: PageSource<T>,
): Promise<TwoWayList<T>> {
  const limit = Math.min(LARGEST_LIMIT, Math.max(1, Math.floor(asked ?? DEFAULT_LIMIT)));
  const ordered = (oldestFirst: T[]) => (order === 'asc' ? oldestFirst : oldestFirst.toReversed());
  const side = async (way: 'before' | 'after', count: number) => {
    const found = await source.read(way, anchor || undefined, count + 1);
    const items = found.slice(0, count);
    const token = found.length > count ? (items.at(-1)?.id ?? anchor) : undefined;
    return { items: way === 'before' ? items.reverse() : items, token };
  };
  if (!anchor && direction !== 'before') throw new Refused('bad_request', `direction ${direction} needs next`);
  if (anchor && direction === 'around') {
    const middle = await unlessRefused(source.get(anchor), 'not_found');
    const older = await side('before', Math.floor((limit - 1) / 2));
    const newer = await side('after', Math.ceil((limit - 1) / 2));
    const data = ordered([...older.items, ...(middle ? [middle] : []), ...newer.items]);
    return { data, prev: older.token, next: newer.token };
  }
  const { items, token } = await side(direction === 'after' ? 'after' : 'before', limit);
  return { data: ordered(items), prev: token, next: token };
}

/** For a platform whose history comes in one piece, oldest first. */
export function wholeHistory<T extends { id: string }>(all: readonly T[]): PageSource<T> {
  const get = async (id: string) => {
    const item = all.find((other) => other.id === id);
    if (!item) throw new Refused('not_found', 'there is no such message');
    return item;
  };
  const read: PageSource<T>['read'] = async (direction, anchor) => {
    const index = anchor === undefined ? all.length : all.indexOf(await get(anchor));
    return direction === 'before' ? all.slice(0, index).reverse() : all.slice(index + 1);
  };
  return { get, read };
}

export const badPageToken = () => new Refused('bad_request', 'next: not a token of this list');

export const PAGE_SIZE = 100;

/** A page of a platform that was asked for `PAGE_SIZE` items after the token. */
export function pageEndingAt<T>(data: T[], tokenOf: (item: T) => string | undefined): List<T> {
  const last = data.length >= PAGE_SIZE ? data.at(-1) : undefined;
  return { data, next: last && tokenOf(last) };
}

/** A page of a list that is at hand whole. It is ordered by id, so that a token outlasts changes to the list. */
export function pageOf<T>(all: readonly T[], idOf: (item: T) => string, next: string | undefined): List<T> {
  const rest = all.filter((item) => !next || idOf(item) > next).sort((a, b) => (idOf(a) < idOf(b) ? -1 : 1));
  const data = rest.slice(0, PAGE_SIZE);
  return rest.length > PAGE_SIZE ? pageEndingAt(data, idOf) : { data };
}
