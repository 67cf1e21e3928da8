import {
  asCopy,
  CLOCK_MARGIN_MS,
  type Draft,
  fingerprint,
  type List,
  messagesNear,
  type PageSource,
  type Params,
  type Posted,
  type TreeMessage,
  unlessRefused,
} from '../../src/kit/index.js';
import type { DiscordHistory } from './catch-up.js';
import { idAt, readHistory, readPage } from './history.js';
import { toTreeMessage } from './inbound.js';
import type { Marks } from './marks.js';
import { DiscordMessage, isWritten } from './objects.js';
import { toDiscordText } from './outbound.js';
import type { Own } from './own.js';
import type { Places } from './places.js';
import { isForum } from './resources.js';
import type { DiscordRest } from './rest.js';
import { messageRoute } from './sender.js';

/** Reads messages back, for the API and for a send that is in doubt. */
export class Messages {
  constructor(
    private readonly rest: DiscordRest,
    private readonly places: Places,
    private readonly marks: Marks,
    private readonly pages: DiscordHistory,
    private readonly own: Own,
  ) {}

  /** Webhooks have no nonce, and the bot's is remembered for a few minutes only. */
  async find(
    { channel, content }: Draft,
    since: number,
    echoes: ReadonlyMap<string, DiscordMessage>,
  ): Promise<Posted[]> {
    const inForum = isForum(this.places.known(channel)?.type);
    const from = idAt(since - CLOCK_MARGIN_MS);
    const sought = fingerprint(toDiscordText(content));
    const found = new Map<string, Posted>();
    const consider = async (message: DiscordMessage | undefined) => {
      if (!message || !isWritten(message) || fingerprint(message.content) !== sought) return;
      const { id, timestamp: createdAt } = message;
      if (await this.own.wrote(message)) found.set(id, { id, createdAt, channel: inForum ? id : undefined });
    };
    const pageAfter = (id: string) => readPage(this.rest, channel, 'after', id);
    if (inForum) for (const message of await this.postsIn(channel, from)) await consider(message);
    else for await (const { message } of messagesNear(since, this.pages, pageAfter)) await consider(message);
    // A bot that may not read history is shown none.
    for (const echo of [...echoes.values()]) {
      if (echo.channel_id === channel && this.pages.isLater(echo.id, from)) await consider(echo);
    }
    return [...found.values()];
  }

  history(channel: string): PageSource<TreeMessage> {
    const present = (message: DiscordMessage) => this.present(message);
    return {
      get: async (id) => present(await this.rest.call('GET', messageRoute(channel, id), DiscordMessage)),
      read: async (direction, anchor, count) =>
        Promise.all((await readHistory(this.rest, channel, direction, anchor, count)).map(present)),
    };
  }

  async pinned(params: Params<'pin.list'>): Promise<List<TreeMessage>> {
    const { data, next } = await this.marks.pins(params);
    return { data: await Promise.all(data.map((message) => this.present(message))), next };
  }

  /** The first messages of a forum's threads that were opened from an id on. */
  private async postsIn(forum: string, from: string): Promise<DiscordMessage[]> {
    const found: DiscordMessage[] = [];
    for (const id of this.places.gateway?.threadsIn(forum).filter((thread) => BigInt(thread) >= BigInt(from)) ?? []) {
      const message = await unlessRefused(this.rest.call('GET', messageRoute(id, id), DiscordMessage));
      if (message) found.push(message);
    }
    return found;
  }

  private async present(message: DiscordMessage): Promise<TreeMessage> {
    const tree = toTreeMessage(message, this.places);
    return message.webhook_id && (await this.own.wrote(message)) ? asCopy(tree, this.own.user()) : tree;
  }
}
