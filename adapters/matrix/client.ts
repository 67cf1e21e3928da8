import type { RequestHandler } from 'express';
import {
  type Author,
  asCopy,
  type Client,
  type Context,
  type Download,
  type Draft,
  type HttpResponse,
  type Limits,
  type NativeRequest,
  type PageSource,
  type Place,
  type Posted,
  Refused,
  type Removal,
  type TreeMessage,
  type User,
  type Voice,
} from '../../src/kit/index.js';
import { Contacts } from './contacts.js';
import { addressOf, type MediaAddress } from './content.js';
import { Directory } from './directory.js';
import { Ghosts } from './ghosts.js';
import { roomHistory } from './history.js';
import { Homeserver } from './homeserver.js';
import { toCurrentMessage } from './inbound.js';
import type { Link } from './link.js';
import { Marks } from './marks.js';
import { Members } from './members.js';
import { Moderation } from './moderation.js';
import { Notices } from './notices.js';
import { Power } from './power.js';
import { Receiver } from './receiver.js';
import { Sender } from './sender.js';
import { ServiceLink } from './service-link.js';
import { isGhost, isService, type Settings } from './settings.js';
import { Spaces } from './spaces.js';
import { Standing } from './standing.js';
import { Sync } from './sync.js';
import { Timeline } from './timeline.js';
import { Uploads } from './uploads.js';
import { UserLink } from './user-link.js';

export class MatrixClient implements Client {
  readonly sender: Sender;
  readonly spaces: Spaces;
  readonly moderation: Moderation;
  readonly contacts: Contacts;
  readonly marks: Marks;
  readonly power: Power;
  readonly routes: RequestHandler | undefined;
  readonly self: User;
  private readonly directory: Directory;
  private readonly homeserver: Homeserver;
  private readonly members: Members;
  private readonly uploads: Uploads;
  private readonly standing: Standing;
  private readonly timeline: Timeline;
  private readonly mediaAddress: MediaAddress;
  private readonly access: Link;

  constructor(
    private readonly settings: Settings,
    context: Context,
  ) {
    this.homeserver = new Homeserver(settings);
    this.self = { id: this.homeserver.botId, is_bot: true };
    this.mediaAddress = (serverAndId) => context.media.internal(`media/${serverAndId}`);
    this.members = new Members(this.homeserver, this.mediaAddress);
    const { homeserver, members, mediaAddress } = this;
    this.uploads = new Uploads(homeserver, context);
    this.standing = new Standing(homeserver, context);
    const ghosts = isService(settings) ? new Ghosts(homeserver, members, this.uploads, settings, context) : undefined;
    this.sender = new Sender(homeserver, ghosts, this.uploads, this.standing);
    const directory = new Directory(homeserver, context, mediaAddress);
    this.directory = directory;
    this.power = new Power(homeserver, context);
    this.spaces = new Spaces(homeserver, directory);
    this.moderation = new Moderation(homeserver, directory, members, this.power, mediaAddress);
    this.contacts = new Contacts(homeserver, directory, members, context, mediaAddress);
    this.marks = new Marks(homeserver, members, context, (room) => this.messages(room));
    const notices = new Notices(directory, members, this.contacts, mediaAddress);
    const { power, standing } = this;
    const parts = { settings, context, homeserver, directory, members, notices, power, standing, mediaAddress };
    const receiver = new Receiver(parts);
    this.timeline = new Timeline(context, homeserver, receiver, this.self);
    this.access = isService(settings)
      ? new ServiceLink(settings, context, homeserver, this.timeline)
      : new UserLink(settings, context, homeserver, new Sync(context, homeserver, this.timeline, receiver));
    this.routes = this.access.routes;
  }

  async connect(ended: AbortSignal): Promise<User> {
    await this.access.signIn();
    const { botId: id } = this.homeserver;
    Object.assign(this.self, { id, name: id.slice(1).split(':')[0] });
    await this.timeline.begin();
    ended.throwIfAborted();
    await this.access.listen();
    await this.uploads.learnLimit();
    return this.self;
  }

  async disconnect(): Promise<void> {
    await Promise.all([this.access.stop(), this.timeline.stop()]);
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
    if (!removal.voiceId) await this.messages(removal.channel).get(removal.messageId);
    await this.sender.redact(removal);
  }

  messages(room: string): PageSource<TreeMessage> {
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
}
