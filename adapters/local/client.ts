import type { RequestHandler } from 'express';
import {
  type Client,
  type Content,
  type Context,
  type Draft,
  type Input,
  type Posted,
  type Removal,
  sealEnvelope,
  type User,
  type Voice,
} from '../../src/adapter/index.js';
import { Feed } from './feed.js';
import { Presenter } from './outbound.js';
import { fromEntry, LocalRooms, noSuchMessage, toEntry } from './rooms.js';
import { pageRoutes } from './routes.js';
import type { Settings } from './settings.js';
import { Visitors } from './visitors.js';

function contentOf({ author, replyTo, content }: Draft): Content {
  return sealEnvelope({ author, quote: replyTo ? { id: replyTo } : undefined, body: content });
}

/** Rooms that Roomspan hosts itself. */
export class LocalClient implements Client {
  readonly rooms: LocalRooms;
  readonly routes: RequestHandler;
  private readonly feed: Feed;
  private readonly self: User;

  constructor(
    settings: Settings,
    private readonly context: Context,
  ) {
    this.self = { id: context.account, name: context.account, is_bot: true };
    this.rooms = new LocalRooms(context);
    const presenter = new Presenter(this.rooms, context);
    this.feed = new Feed(presenter, context.log);
    const visitors = new Visitors(this.rooms, this.feed, context);
    this.routes = pageRoutes({ account: context.account, settings, presenter, feed: this.feed, visitors });
  }

  async connect(): Promise<User> {
    return this.self;
  }

  async disconnect(): Promise<void> {
    this.feed.close();
  }

  async voice(): Promise<Voice> {
    return { id: 'login', showsAuthor: true, replies: true };
  }

  async post(draft: Draft): Promise<Posted> {
    const { channel, key, author } = draft;
    const createdAt = Date.now();
    const id = await this.context.changeHistory(async (history) => {
      const earlier = await history.idOf(channel, key);
      if (earlier) return earlier;
      const message = { id: this.context.nextId(), user: this.self, content: contentOf(draft), createdAt };
      await history.add(channel, key, toEntry({ ...message, platform: author?.platform }));
      return message.id;
    });
    this.feed.announce(channel, id);
    return { id, createdAt };
  }

  async edit(draft: Input<'message.update'>): Promise<void> {
    const { channel, messageId } = draft;
    await this.context.changeHistory(async (history) => {
      const entry = await history.get(channel, messageId);
      if (!entry) throw noSuchMessage();
      await history.replace(
        channel,
        toEntry({ ...fromEntry(entry), content: contentOf(draft), updatedAt: Date.now() }),
      );
    });
    this.feed.announce(channel, messageId);
  }

  async remove({ channel, messageId }: Removal): Promise<void> {
    await this.context.changeHistory(async (history) => {
      if (!(await history.get(channel, messageId))) throw noSuchMessage();
      await history.erase(channel, messageId);
    });
    this.feed.announce(channel, messageId);
  }
}
