import {
  badPageToken,
  type Context,
  type Entry,
  type HistoryReader,
  PAGE_SIZE,
  type PagedHistory,
  type PageSource,
  type People,
  pagedReader,
  Refused,
  type Rest,
  readable,
  retryRateLimit,
  type TreeMessage,
  type User,
} from '../../src/kit/index.js';
import { type Locator, toContent } from './inbound.js';
import { CubeMessage, Items, objectId } from './objects.js';

/** Pages are counted off, so a deletion between two requests would make one message slip through. */
const OVERLAP = 10;
const OLDEST_FIRST = { sort_asc: 'date_sent' };
const NEWEST_FIRST = { sort_desc: 'date_sent' };

export const toSeconds = (ms: number) => Math.floor(ms / 1000);

/** The server sorts by whole seconds only. */
const compare = (a: CubeMessage, b: CubeMessage) => a.date_sent - b.date_sent || a._id.localeCompare(b._id, 'en');

/** Reads the dialogs' history, and marks nothing as read. */
export class Messages {
  constructor(
    private readonly rest: Rest,
    private readonly people: People,
    private readonly locate: Locator,
  ) {}

  async fetch(dialog: string, id: string): Promise<CubeMessage> {
    const message = (await this.find(dialog, { _id: objectId(id) })).find(({ _id }) => _id === id);
    if (!message) throw new Refused('not_found', 'there is no such message');
    return message;
  }

  /** All that match, or at least `wanted` of them. */
  async find(dialog: string, filter: Record<string, string>, wanted = Infinity): Promise<CubeMessage[]> {
    const found = new Map<string, CubeMessage>();
    const base = { chat_dialog_id: objectId(dialog), ...filter, mark_as_read: '0', limit: String(PAGE_SIZE) };
    for (let skip = 0; found.size < wanted; skip += PAGE_SIZE - OVERLAP) {
      const query = { ...base, skip: String(skip) };
      const { items } = await retryRateLimit(() => this.rest.call('GET', '/chat/Message', Items, { query }));
      for (const message of readable(CubeMessage, items)) found.set(message._id, message);
      if (items.length < PAGE_SIZE) break;
    }
    return [...found.values()];
  }

  /** What was written, edited or read from that second on, by the server's clock. */
  changedSince(dialog: string, seconds: number | bigint): Promise<CubeMessage[]> {
    return this.find(dialog, { 'updated_at[gte]': String(seconds), ...OLDEST_FIRST });
  }

  async toTree({ _id: id, sender_id, message, attachments, created_at }: CubeMessage): Promise<TreeMessage> {
    const content = toContent(message, attachments, this.locate);
    return { id, user: await this.people.get(sender_id), content, createdAt: created_at };
  }

  /** A sender sets `date_sent`, so the cursor is the server's own time. It cannot sort by that, and a gap is read whole. */
  reader(context: Context, self: () => User, pollEveryMs: number): HistoryReader {
    const toEntry = (message: CubeMessage): Entry => ({
      id: message._id,
      position: BigInt(toSeconds(message.created_at)),
      isSilent: message.sender_id === self().id,
      isEdited: message.updated_at > message.created_at,
      toEvent: async () => ({ message: await this.toTree(message) }),
    });
    const onePage = (read: (dialog: string, since: bigint) => Promise<CubeMessage[]>): PagedHistory => ({
      self,
      page: async (dialog, { before, since = 0n }) =>
        before ? [] : (await read(dialog, since)).sort((a, b) => a.created_at - b.created_at).map(toEntry),
    });
    const changes = onePage((dialog, since) => this.changedSince(dialog, since));
    const newest = onePage((dialog) => this.find(dialog, NEWEST_FIRST, 1));
    return { ...pagedReader(context, changes, pollEveryMs), now: pagedReader(context, newest).now };
  }

  history(dialog: string): PageSource<TreeMessage> {
    return {
      get: async (id) => this.toTree(await this.fetch(dialog, id)),
      read: async (direction, anchor, count) => {
        const trees: TreeMessage[] = [];
        // One by one, so that each author is looked up once.
        for (const message of await this.beyond(dialog, direction, anchor, count))
          trees.push(await this.toTree(message));
        return trees;
      },
    };
  }

  /** Nearest first. The seconds at both ends are read whole, since a page can end inside one. */
  private async beyond(dialog: string, direction: 'before' | 'after', anchorId: string | undefined, count: number) {
    const [sign, operator, order] = direction === 'before' ? [-1, 'lt', NEWEST_FIRST] : [1, 'gt', OLDEST_FIRST];
    const anchor = anchorId === undefined ? undefined : await this.anchor(dialog, anchorId);
    const range = anchor && { [`date_sent[${operator}]`]: String(anchor.date_sent) };
    const further = (await this.find(dialog, { ...range, ...order }, count)).slice(0, count);
    const last = further.length < count ? undefined : further.at(-1);
    const all = further.filter(({ date_sent }) => date_sent !== last?.date_sent);
    for (const end of [anchor, last])
      if (end) all.push(...(await this.find(dialog, { date_sent: `${end.date_sent}` })));
    return all
      .filter((message) => !anchor || sign * compare(message, anchor) > 0)
      .sort((a, b) => sign * compare(a, b))
      .slice(0, count);
  }

  private anchor(dialog: string, id: string): Promise<CubeMessage> {
    return this.fetch(dialog, id).catch((error: unknown) => {
      throw error instanceof Refused && error.reason === 'not_found' ? badPageToken() : error;
    });
  }
}
