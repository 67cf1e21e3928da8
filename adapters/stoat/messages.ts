import { z } from 'zod';
import {
  asCopy,
  badPageToken,
  PAGE_SIZE,
  type PageSource,
  Recent,
  type TreeMessage,
  type User,
} from '../../src/kit/index.js';
import { type Directory, Snapshot } from './directory.js';
import { isStoatId } from './ids.js';
import { peopleIn, toTreeMessage } from './inbound.js';
import { listOf, StoatMessage } from './objects.js';
import { route, type StoatRest } from './rest.js';

const Page = z.union([
  Snapshot.extend({ messages: z.array(z.unknown()) }),
  z.array(z.unknown()).transform((messages) => ({ messages })),
]);

export const messageRoute = (channel: string, id: string) => route`/channels/${channel}/messages/${id}`;

/** Reads messages. The latest are kept, since an edit's event holds only what has changed. */
export class Messages {
  readonly recent = new Recent<StoatMessage>(1000);

  constructor(
    private readonly rest: StoatRest,
    private readonly directory: Directory,
  ) {}

  remember(message: StoatMessage): void {
    const { user, member } = message;
    this.directory.learn({ users: user ? [user] : [], members: member ? [member] : [] });
    this.recent.set(message._id, message);
  }

  fetch(channel: string, id: string): Promise<StoatMessage> {
    return this.rest.call('GET', messageRoute(channel, id), StoatMessage);
  }

  /** Nearest to the anchor first. */
  async page(channel: string, direction: 'before' | 'after', anchor: string | undefined): Promise<StoatMessage[]> {
    const sort = direction === 'before' ? 'Latest' : 'Oldest';
    const query = new URLSearchParams({
      limit: `${PAGE_SIZE}`,
      sort,
      include_users: 'true',
      ...(anchor && { [direction]: anchor }),
    });
    const { messages, ...people } = await this.rest.call(
      'GET',
      `${route`/channels/${channel}/messages`}?${query}`,
      Page,
    );
    this.directory.learn(people);
    return listOf(StoatMessage).parse(messages);
  }

  /** At least `count` messages that people or bots wrote, if there are that many, nearest to the anchor first. */
  async read(channel: string, direction: 'before' | 'after', anchor: string | undefined, count: number) {
    if (anchor && !isStoatId(anchor)) throw badPageToken();
    const found: StoatMessage[] = [];
    for (let from = anchor; found.length < count; ) {
      const page = await this.page(channel, direction, from);
      found.push(...page.filter(({ system }) => !system));
      if (page.length < PAGE_SIZE) break;
      from = page.at(-1)?._id;
    }
    return found;
  }

  async toTree(message: StoatMessage): Promise<TreeMessage> {
    await this.directory.meet(peopleIn(message));
    return toTreeMessage(message, this.directory);
  }

  async toEvent(message: StoatMessage) {
    return {
      message: await this.toTree(message),
      persona: message.masquerade?.name ?? message.webhook?.name ?? undefined,
    };
  }

  history(channel: string, self: User): PageSource<TreeMessage> {
    const present = (message: StoatMessage, tree: TreeMessage) =>
      message.author === self.id && message.masquerade ? asCopy(tree, self) : tree;
    return {
      get: async (id) => {
        const message = await this.fetch(channel, id);
        return present(message, await this.toTree(message));
      },
      read: async (direction, anchor, count) =>
        (await this.read(channel, direction, anchor, count)).map((message) =>
          present(message, toTreeMessage(message, this.directory)),
        ),
    };
  }
}
