import type { RequestHandler } from 'express';
import {
  type Author,
  type Channel,
  ChannelType,
  type Client,
  type Content,
  type Context,
  type Draft,
  type History,
  type Input,
  type List,
  type Place,
  type Posted,
  type Removal,
  sealEnvelope,
  type User,
  type Voice,
} from '../../src/kit/index.js';
import { Feed } from './feed.js';
import { Marks } from './marks.js';
import { Members } from './members.js';
import { Presenter } from './outbound.js';
import { amend, LocalRooms, noSuchMessage, toEntry } from './rooms.js';
import { pageRoutes } from './routes.js';
import type { Settings } from './settings.js';
import { Visitors } from './visitors.js';

function contentOf({ author, replyTo, content }: Draft): Content {
  return sealEnvelope({ author, quote: replyTo ? { id: replyTo } : undefined, body: content });
}

const toChannel = (room: string): Channel => ({ id: room, type: ChannelType.text, name: room });

/** Rooms that Roomspan hosts itself. */
export class LocalClient implements Client {
  readonly rooms: LocalRooms;
  readonly routes: RequestHandler;
  readonly members: Members;
  readonly marks: Marks;
  readonly feed: Feed;
  readonly self: User;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    this.self = { id: context.account, name: context.account, is_bot: true };
    this.rooms = new LocalRooms(context);
    const presenter = new Presenter(this.rooms, context);
    this.feed = new Feed(presenter, context.log);
    this.members = new Members(context, this.self);
    this.marks = new Marks(this.rooms, this.feed, context);
    const visitors = new Visitors(this.rooms, this.members, this.marks, this.feed, context);
    this.routes = pageRoutes({
      account: context.account,
      formerNames: context.formerNames,
      settings,
      presenter,
      feed: this.feed,
      visitors,
    });
  }

  async connect(): Promise<User> {
    return this.self;
  }

  async disconnect(): Promise<void> {
    this.feed.close();
  }

  async locate(room: string): Promise<Place> {
    return { channel: toChannel(room), guild: this.members.guild };
  }

  channels(guildId: string): List<Channel> {
    this.members.of(guildId);
    return { data: this.settings.rooms.map(toChannel) };
  }

  async showTyping(room: string, { name }: Author): Promise<void> {
    this.feed.showTyping(room, name);
  }

  async voice(): Promise<Voice> {
    return { id: 'login', showsAuthor: true, replies: true };
  }

  async post(draft: Draft): Promise<Posted> {
    const posted = await this.context.changeHistory((history) => this.add(draft, history));
    this.feed.announce(draft.channel, posted.id);
    return posted;
  }

  async postWithin(draft: Draft, history: History, afterCommit: (action: () => void) => void): Promise<Posted> {
    const posted = await this.add(draft, history);
    afterCommit(() => this.feed.announce(draft.channel, posted.id));
    return posted;
  }

  async edit(draft: Input<'message.update'>): Promise<void> {
    const { channel, messageId } = draft;
    const changes = { content: contentOf(draft), updatedAt: Date.now() };
    await this.context.changeHistory(amend(channel, messageId, (message) => ({ ...message, ...changes })));
    this.feed.announce(channel, messageId);
  }

  async remove({ channel, messageId }: Removal): Promise<void> {
    await this.context.changeHistory(async (history) => {
      if (!(await history.get(channel, messageId))) throw noSuchMessage();
      await history.erase(channel, messageId);
    });
    this.feed.announce(channel, messageId);
  }

  private async add(draft: Draft, history: History): Promise<Posted> {
    const { channel, key, author } = draft;
    const createdAt = Date.now();
    const earlier = await history.idOf(channel, key);
    if (earlier) return { id: earlier, createdAt };
    const id = this.context.nextId();
    const message = { id, user: this.self, content: contentOf(draft), createdAt, platform: author?.platform };
    await history.add(channel, key, toEntry(message));
    return { id, createdAt };
  }
}
