import type { Client, Context, Download, Draft, Place, Posted, User } from '../../src/kit/index.js';
import { Directory } from './directory.js';
import { Files } from './files.js';
import { Link } from './link.js';
import { Messages } from './messages.js';
import { Receiver } from './receiver.js';
import { Sender } from './sender.js';
import type { Settings } from './settings.js';

export class SamaClient implements Client {
  readonly directory: Directory;
  readonly messages: Messages;
  readonly sender: Sender;
  private readonly wire: Link;
  private readonly files: Files;
  private readonly receiver: Receiver;
  private self: User = { id: '' };

  constructor(
    private readonly settings: Settings,
    context: Context,
  ) {
    this.wire = new Link(settings, context);
    this.files = new Files(this.wire, context);
    this.directory = new Directory(this.wire, this.files);
    this.messages = new Messages(this.wire, this.directory, this.files, () => this.self);
    const parts = { context, directory: this.directory, messages: this.messages };
    this.receiver = new Receiver(parts);
    this.sender = new Sender(this.wire, this.files, this.receiver, parts);
  }

  async connect(): Promise<User> {
    this.directory.known.clear();
    this.receiver.catchUp.begin();
    await this.wire.open((type, event) => this.receiver.receive(type, event));
    const user = await this.wire.logIn();
    // A file's address holds the login's id, which the core learns only from this answer.
    this.self = this.directory.toUser({ ...user, avatar_object: undefined });
    return this.self;
  }

  async disconnect(): Promise<void> {
    this.wire.close();
    await this.receiver.catchUp.stop();
  }

  async join(channel: string): Promise<void> {
    await this.directory.requireReadable(channel);
    await this.receiver.catchUp.follow(channel);
    this.receiver.catchUp.poll(channel, this.settings.poll_every);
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
