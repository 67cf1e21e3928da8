import { z } from 'zod';
import {
  type Author,
  type Client,
  type Context,
  type Draft,
  type HistoryReader,
  isRefusal,
  type Limits,
  type Posted,
  pagedReader,
  Refused,
  type User,
  type Voice,
} from '../../src/kit/index.js';
import { Api } from './api.js';
import { History } from './history.js';
import { Link } from './link.js';
import { Members } from './members.js';
import { encode } from './outbound.js';
import { Receiver } from './receiver.js';
import { Rooms } from './rooms.js';
import { Sender } from './sender.js';
import type { Settings } from './settings.js';

export class DinoClient implements Client {
  readonly history: HistoryReader;
  readonly rooms: Rooms;
  readonly members: Members;
  readonly messages: History;
  readonly sender: Sender;
  private readonly socket: Link;
  private readonly receiver: Receiver;

  constructor(
    private readonly settings: Settings,
    context: Context,
  ) {
    const link = new Link(settings, context);
    const api = settings.api_url ? new Api(settings.api_url) : undefined;
    this.socket = link;
    this.rooms = new Rooms(link, context);
    this.members = new Members(link, api, this.rooms, settings.user_id);
    this.messages = new History(link, api, this.rooms, settings);
    this.sender = new Sender(link, api, this.rooms, this.messages, settings);
    this.receiver = new Receiver(this.rooms, this.messages, this.sender, context);
    this.history = pagedReader(context, this.messages);
  }

  async connect(ended: AbortSignal): Promise<User> {
    this.rooms.reset();
    await this.socket.open(ended, (name, payload) => this.receiver.receive(name, payload));
    await this.logIn();
    // Whoever has been invisible stays so in later sessions.
    if (this.settings.invisible === false) await this.socket.ask('status', { verb: 'online' }, z.unknown());
    return this.messages.self();
  }

  resolve(name: string): Promise<string> {
    return this.rooms.resolve(name);
  }

  async join(room: string): Promise<void> {
    await this.rooms.enter(room);
  }

  locate(room: string) {
    return this.rooms.locate(room);
  }

  limits(): Limits {
    return { length: this.settings.max_length };
  }

  lacks(feature: string): boolean {
    return feature === 'guild.member.mute' && !this.settings.api_url;
  }

  async voice(_room: string, author: Author | undefined): Promise<Voice> {
    return { id: 'bot', showsAuthor: Boolean(author && this.settings.api_url), replies: false };
  }

  findPosted(draft: Draft, since: number): Promise<Posted[]> {
    return this.sender.find(draft, since);
  }

  private async logIn(): Promise<void> {
    const { user_id: id, name, token, invisible } = this.settings;
    const attachments = [{ objectType: 'token', content: token }];
    const actor = { id, displayName: encode(name), attachments, content: invisible ? 'invisible' : undefined };
    await this.socket.ask('login', { verb: 'login', actor }, z.unknown()).catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
      const cure = `user_id and token have to match the Redis hash user:auth:${id}`;
      throw new Refused('forbidden', `the login was refused; ${cure} (${error.message})`);
    });
  }
}
