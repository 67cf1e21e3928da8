import type { RequestHandler } from 'express';
import { z } from 'zod';
import {
  type Author,
  asCopy,
  type Client,
  type Context,
  type Download,
  type Draft,
  type HttpResponse,
  type Limits,
  messageOf,
  type NativeRequest,
  type PageSource,
  type Place,
  type Posted,
  RateLimited,
  Refused,
  type Removal,
  type TreeMessage,
  type User,
  unlessRefused,
  type Voice,
} from '../../src/adapter/index.js';
import { Contacts } from './contacts.js';
import { addressOf, type MediaAddress } from './content.js';
import { Directory } from './directory.js';
import { Ghosts } from './ghosts.js';
import { roomHistory } from './history.js';
import { Homeserver, path } from './homeserver.js';
import { toCurrentMessage } from './inbound.js';
import { Marks } from './marks.js';
import { Members } from './members.js';
import { Moderation } from './moderation.js';
import { Notices } from './notices.js';
import { Power } from './power.js';
import { Receiver } from './receiver.js';
import { Sender } from './sender.js';
import { isGhost, registrationId, type Settings } from './settings.js';
import { Spaces } from './spaces.js';
import { Standing } from './standing.js';
import { Timeline } from './timeline.js';
import { transactionRoutes } from './transactions.js';
import { Uploads } from './uploads.js';

/** An application service holds no connection, so only asking shows that the homeserver is gone. */
const PROBE_EVERY_MS = 30_000;

export class MatrixClient implements Client {
  readonly sender: Sender;
  readonly spaces: Spaces;
  readonly moderation: Moderation;
  readonly contacts: Contacts;
  readonly marks: Marks;
  readonly power: Power;
  readonly routes: RequestHandler;
  readonly self: User;
  private readonly directory: Directory;
  private readonly homeserver: Homeserver;
  private readonly members: Members;
  private readonly uploads: Uploads;
  private readonly standing: Standing;
  private readonly timeline: Timeline;
  private readonly mediaAddress: MediaAddress;
  private isUnreachable = false;
  private probe: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    this.homeserver = new Homeserver(settings);
    this.self = { id: this.homeserver.botId, name: settings.bot_localpart, is_bot: true };
    this.mediaAddress = (serverAndId) => context.media.internal(`media/${serverAndId}`);
    this.members = new Members(this.homeserver, this.mediaAddress);
    const { homeserver, members, mediaAddress } = this;
    this.uploads = new Uploads(homeserver, context);
    this.standing = new Standing(homeserver, context);
    const ghosts = new Ghosts(homeserver, members, this.uploads, settings, context);
    this.sender = new Sender(homeserver, ghosts, this.uploads, this.standing);
    const directory = new Directory(homeserver, context, mediaAddress);
    this.directory = directory;
    this.power = new Power(homeserver, context);
    this.spaces = new Spaces(homeserver, directory, settings);
    this.moderation = new Moderation(homeserver, directory, members, this.power, mediaAddress);
    this.contacts = new Contacts(homeserver, directory, members, context, mediaAddress);
    this.marks = new Marks(homeserver, members, context, (room) => this.history(room));
    const notices = new Notices(directory, members, this.contacts, mediaAddress);
    const { power, standing } = this;
    const parts = { settings, context, homeserver, directory, members, notices, power, standing, mediaAddress };
    this.timeline = new Timeline(context, homeserver, new Receiver(parts), this.self);
    this.routes = transactionRoutes(settings.hs_token, this.timeline);
  }

  async connect(): Promise<User> {
    clearInterval(this.probe);
    this.probe = setInterval(() => {
      void this.askForPing();
      this.whoAmI().catch((error: unknown) => error instanceof RateLimited || this.context.lost(error));
    }, PROBE_EVERY_MS).unref();
    // Some homeservers make the bot's user by themselves, and refuse this.
    await unlessRefused(this.homeserver.register(this.self.id));
    const userId = await this.whoAmI();
    if (userId !== this.self.id) {
      throw new Refused(
        'forbidden',
        `the as_token belongs to ${userId}, not ${this.self.id}; check domain and bot_localpart`,
      );
    }
    await this.timeline.begin();
    void this.askForPing();
    await this.uploads.learnLimit();
    this.power.mutes.start();
    return this.self;
  }

  async disconnect(): Promise<void> {
    clearInterval(this.probe);
    this.power.mutes.stop();
    await this.timeline.stop();
  }

  locate(room: string): Promise<Place> {
    return this.directory.locate(room);
  }

  native(request: NativeRequest): Promise<HttpResponse> {
    return this.homeserver.native(request);
  }

  resolve(name: string): Promise<string> {
    return this.standing.resolve(name);
  }

  async join(room: string): Promise<void> {
    await this.standing.join(room);
    await this.timeline.follow(room);
  }

  findPosted(draft: Draft): Promise<Posted[]> {
    return this.sender.find(draft);
  }

  limits(): Limits {
    return { fileBytes: this.uploads.maxBytes };
  }

  async emoji(_room: string, { id, src }: { id?: string; src?: string }): Promise<string | undefined> {
    if (addressOf(id, this.mediaAddress)) return id;
    return src && this.uploads.picture(src, 'a custom emoji goes as its name');
  }

  showTyping(room: string, author: Author): Promise<void> {
    return this.sender.showTyping(room, author);
  }

  voice(room: string, author: Author | undefined, earlier?: string): Promise<Voice> {
    return this.sender.voice(room, author, earlier);
  }

  async remove(removal: Removal): Promise<void> {
    // A homeserver accepts the redaction of an event that does not exist.
    if (!removal.voiceId) await this.history(removal.channel).get(removal.messageId);
    await this.sender.redact(removal);
  }

  history(room: string): PageSource<TreeMessage> {
    return roomHistory(this.homeserver, room, async (event) => {
      const user = event.sender === this.self.id ? this.self : await this.members.user(room, event.sender);
      const message = toCurrentMessage(event, user, this.mediaAddress);
      return message && isGhost(this.settings, event.sender) ? asCopy(message, this.self) : message;
    });
  }

  async download(address: string): Promise<Download> {
    const [, server, mediaId] = /^media\/([^/]+)\/([^/]+)$/.exec(address) ?? [];
    if (!server || !mediaId) throw new Refused('not_found', 'there is no such file');
    return this.homeserver.download(server, mediaId);
  }

  private async whoAmI(): Promise<string> {
    return (await this.homeserver.call('GET', path`/v3/account/whoami`, z.object({ user_id: z.string() }))).user_id;
  }

  /** Shows whether the homeserver can reach Roomspan, and has Synapse send at once what it has held back. */
  private async askForPing(): Promise<void> {
    const endpoint = path`/v1/appservice/${registrationId(this.context.account)}/ping`;
    try {
      // Older homeservers have no ping.
      await unlessRefused(this.homeserver.call('POST', endpoint, z.unknown(), { body: {} }));
      this.isUnreachable = false;
    } catch (error) {
      this.timeline.beWary();
      // Synapse has reached Roomspan then, and fails to hurry a backlog that it is already sending.
      if (/AlreadyCa(ll|ncell)ed/.test(messageOf(error))) return;
      const cause = `the homeserver cannot reach Roomspan; check url in the registration (${messageOf(error)})`;
      if (!this.isUnreachable) this.context.log.warn(cause);
      this.isUnreachable = true;
    }
  }
}
