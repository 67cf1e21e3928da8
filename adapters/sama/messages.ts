import { z } from 'zod';
import {
  badPageToken,
  CLOCK_MARGIN_MS,
  type Entry,
  PAGE_SIZE,
  type PagedHistory,
  type PageSource,
  Refused,
  type TreeMessage,
  type User,
  unlessRefused,
} from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import type { Files } from './files.js';
import { History } from './history.js';
import { isNotice, toTreeMessage } from './inbound.js';
import type { Link } from './link.js';
import { SamaMessage } from './objects.js';
import { isObjectId } from './settings.js';

const Page = z.object({ messages: z.array(SamaMessage) });
const isoTime = (ms: number | undefined) => (ms === undefined ? undefined : new Date(ms).toISOString());

/** Reads messages, for catching up and for the API. */
export class Messages implements PagedHistory {
  private readonly history = new History((channel, { after, before }) =>
    this.list(channel, { updated_at: { gt: isoTime(after), lt: isoTime(before) } }),
  );

  constructor(
    private readonly link: Link,
    private readonly directory: Directory,
    private readonly files: Files,
    readonly self: () => User,
  ) {}

  /** The server edits, deletes and reacts by id alone, so only this shows that a message is in the room. */
  async fetch(channel: string, id: string): Promise<SamaMessage> {
    const [message] = isObjectId(id) ? await this.list(channel, { ids: [id] }) : [];
    if (!message) throw new Refused('not_found', 'there is no such message');
    return message;
  }

  async toTree(message: SamaMessage): Promise<TreeMessage> {
    return toTreeMessage(message, await this.directory.people.get(message.from), this.files);
  }

  /** A gap comes as one page, which also has the older messages that were edited during it. */
  async page(channel: string, { before, since }: { before?: Entry; since?: bigint }): Promise<Entry[]> {
    if (before && since !== undefined) return [];
    const messages = await (since === undefined
      ? this.history.upTo(channel, before?.createdAt)
      : this.history.changed(channel, Number(since)));
    return messages.map((message) => ({
      id: message._id,
      position: BigInt(Math.floor(message.createdAt)),
      createdAt: message.createdAt,
      isSilent: message.from === this.self().id || isNotice(message),
      isEdited: message.updatedAt > message.createdAt,
      toEvent: async () => ({ message: await this.toTree(message) }),
    }));
  }

  /** Those from about a time on, and the newest even if the server's clock is far behind. Some come twice. */
  async around(channel: string, since: number): Promise<SamaMessage[]> {
    return [...(await this.history.changed(channel, since - CLOCK_MARGIN_MS)), ...(await this.list(channel, {}))];
  }

  source(channel: string): PageSource<TreeMessage> {
    return {
      get: async (id) => this.toTree(await this.fetch(channel, id)),
      read: async (direction, anchorId, count) => {
        const anchor = anchorId ? await unlessRefused(this.fetch(channel, anchorId), 'not_found') : undefined;
        if (anchorId && !anchor) throw badPageToken();
        const found: TreeMessage[] = [];
        for await (const message of this.history.beside(channel, direction, anchor)) {
          if (!isNotice(message)) found.push(await this.toTree(message));
          if (found.length >= count) break;
        }
        return found;
      },
    };
  }

  private async list(cid: string, filter: object): Promise<SamaMessage[]> {
    await this.directory.requireReadable(cid);
    return (await this.link.call('message_list', { cid, limit: PAGE_SIZE, ...filter }, Page)).messages;
  }
}
