import {
  type Client,
  type Context,
  type Download,
  type Draft,
  type HistoryReader,
  type Place,
  type Posted,
  pagedReader,
  type User,
} from '../../src/kit/index.js';
import { Directory } from './directory.js';
import { Files } from './files.js';
import { Link } from './link.js';
import { Messages } from './messages.js';
import { Receiver } from './receiver.js';
import { Sender } from './sender.js';
import type { Settings } from './settings.js';

export class SamaClient implements Client {
  readonly history: HistoryReader;
  readonly directory: Directory;
  readonly messages: Messages;
  readonly sender: Sender;
  private readonly wire: Link;
  private readonly files: Files;
  private readonly receiver: Receiver;
  private self: User = { id: '' };

  constructor(settings: Settings, context: Context) {
    this.wire = new Link(settings, context);
    this.files = new Files(this.wire, context);
    this.directory = new Directory(this.wire, this.files);
    this.messages = new Messages(this.wire, this.directory, this.files, () => this.self);
    const deps = { context, directory: this.directory, messages: this.messages };
    this.receiver = new Receiver(deps);
    this.history = pagedReader(context, this.messages, settings.poll_every);
    this.sender = new Sender(this.wire, this.files, this.receiver, deps);
  }

  async connect(ended: AbortSignal): Promise<User> {
    this.directory.known.clear();
    await this.wire.open(ended, (type, event) => this.receiver.receive(type, event));
    const user = await this.wire.logIn();
    // A file's address holds the login's id, which the core learns only from this answer.
    this.self = this.directory.toUser({ ...user, avatar_object: undefined });
    return this.self;
  }

  async join(channel: string): Promise<void> {
    await this.directory.requireReadable(channel);
  }

  locate(channel: string): Promise<Place> {
    return this.directory.locate(channel);
  }

  findPosted(draft: Draft, since: number): Promise<Posted[]> {
    return this.sender.find(draft, since);
  }

  download(path: string): Promise<Download> {
    return this.files.download(path);
  }
}
