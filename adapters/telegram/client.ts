import { z } from 'zod';
import {
  type Client,
  type Context,
  type Download,
  type HttpResponse,
  type NativeRequest,
  type Place,
  Unavailable,
  type User,
} from '../../src/kit/index.js';
import { Albums } from './albums.js';
import { BotApi } from './api.js';
import { Directory } from './directory.js';
import { HAS_WEBHOOK } from './failures.js';
import { Files } from './files.js';
import { Marks } from './marks.js';
import { Moderation } from './moderation.js';
import { Poller } from './poller.js';
import { Receiver } from './receiver.js';
import { Sender } from './sender.js';
import type { Settings } from './settings.js';
import { Bot, Standing } from './standing.js';
import { toUser } from './users.js';

const Webhook = z.object({ url: z.string() });

export class TelegramClient implements Client {
  readonly directory: Directory;
  readonly marks: Marks;
  readonly moderation: Moderation;
  readonly sender: Sender;
  private readonly albums: Albums;
  private readonly api: BotApi;
  private readonly files: Files;
  private readonly standing: Standing;
  private polling: Promise<void> | undefined;

  constructor(
    settings: Settings,
    private readonly context: Context,
  ) {
    this.api = new BotApi(settings);
    this.albums = new Albums(context.state);
    this.files = new Files(this.api, context);
    this.directory = new Directory(this.api, this.files);
    this.standing = new Standing(this.api, this.directory, context);
    this.sender = new Sender(this.api, this.standing, this.albums);
    this.marks = new Marks(this.api, this.standing, context);
    this.moderation = new Moderation(this.api, this.directory, context);
  }

  async connect(signal: AbortSignal): Promise<User> {
    const bot = await this.api.call('getMe', undefined, Bot, { signal });
    // It is another program's, so Roomspan does not remove it.
    if ((await this.api.call('getWebhookInfo', undefined, Webhook, { signal })).url) throw new Unavailable(HAS_WEBHOOK);
    signal.throwIfAborted();
    this.standing.bot = bot;
    this.directory.noteUser(bot);
    const login = toUser(bot);
    this.polling = this.poll(login, signal).catch((error: unknown) => {
      if (!signal.aborted) this.context.lost(error);
    });
    return login;
  }

  async disconnect(): Promise<void> {
    await this.polling;
  }

  resolve(name: string): Promise<string> {
    return this.standing.resolve(name);
  }

  join(channel: string): Promise<void> {
    return this.standing.join(channel);
  }

  locate(channel: string): Promise<Place> {
    return this.directory.locate(channel);
  }

  download(path: string): Promise<Download> {
    return this.files.download(path);
  }

  native(request: NativeRequest): Promise<HttpResponse> {
    return this.api.native(request);
  }

  private async poll(login: User, signal: AbortSignal): Promise<void> {
    const { api, albums, context, directory, files, standing } = this;
    const { pinEchoes } = this.marks;
    await standing.review(signal);
    const receiver = new Receiver(context, { api, albums, directory, files, pinEchoes, standing }, login);
    await new Poller(api, context, receiver, login.id).run(signal);
  }
}
