import {
  type Author,
  type Client,
  type Context,
  type Download,
  type Draft,
  type HistoryReader,
  type Place,
  type Posted,
  type Protobuf,
  requireVisible,
  type User,
  unlessRefused,
  type Voice,
} from '../../src/kit/index.js';
import { Communities } from './communities.js';
import { Directory } from './directory.js';
import { Emojis } from './emojis.js';
import { Files } from './files.js';
import type { Update } from './frames.js';
import { Friends } from './friends.js';
import { Gateway } from './gateway.js';
import { chatOf, communityOf } from './ids.js';
import { Messages } from './messages.js';
import { ReadMarks } from './read-marks.js';
import { historyReader, Receiver } from './receiver.js';
import { Sender } from './sender.js';
import type { Settings } from './settings.js';

export class OsmiumClient implements Client {
  readonly history: HistoryReader;
  readonly directory: Directory;
  readonly communities: Communities;
  readonly friends: Friends;
  readonly messages: Messages;
  readonly sender: Sender;
  private readonly gateway: Gateway;
  private readonly files: Files;
  private readonly emojis: Emojis;
  private readonly receiver: Receiver;
  private self: User = { id: '' };

  constructor(
    settings: Settings,
    private readonly context: Context,
    protobuf: Protobuf,
  ) {
    const gateway = new Gateway(settings, protobuf, context.log);
    const directory = new Directory(gateway, context);
    const messages = new Messages(gateway, directory, context, () => this.self);
    [this.gateway, this.directory, this.messages] = [gateway, directory, messages];
    this.files = new Files(gateway, context);
    this.emojis = new Emojis(gateway);
    this.communities = new Communities(gateway, directory);
    this.friends = new Friends(gateway, directory);
    this.sender = new Sender({ context, gateway, directory, messages, files: this.files });
    const readMarks = settings.mark_read ? new ReadMarks(gateway) : undefined;
    const { echoes } = this.sender;
    this.receiver = new Receiver({ context, directory, messages, emojis: this.emojis, echoes, readMarks });
    this.history = historyReader(context, messages, readMarks);
  }

  async connect(ended: AbortSignal): Promise<User> {
    const { gateway, directory, receiver } = this;
    directory.clear();
    // Updates can come ahead of the answer that tells which of them are the account's own.
    let early: Update[] | undefined = [];
    const user = await gateway.open(ended, {
      update: (update) => (early ? early.push(update) : receiver.receive(update)),
      closed: this.context.lost,
    });
    this.self = directory.learnUser(user);
    for (const update of early) receiver.receive(update);
    early = undefined;
    await unlessRefused(directory.fetchGuilds());
    return this.self;
  }

  async join(channel: string): Promise<void> {
    await requireVisible(
      this.locate(channel),
      'the bot cannot see this chat; check the ids, add the bot and let it view the channel',
    );
  }

  locate(channel: string): Promise<Place> {
    return this.directory.locate(channel);
  }

  /** A cloak is for bots. */
  async voice(_channel: string, author: Author | undefined, earlier?: string): Promise<Voice> {
    const id = earlier ?? (author && this.self.is_bot ? 'cloak' : 'bot');
    return { id, showsAuthor: id === 'cloak', replies: true };
  }

  async emoji(channel: string, emoji: { id?: string; name?: string }): Promise<string | undefined> {
    const community = communityOf(channel);
    return community && this.emojis.find(community, emoji);
  }

  findPosted(draft: Draft, since: number): Promise<Posted[]> {
    return this.sender.find(draft, since);
  }

  download(path: string): Promise<Download> {
    return this.files.download(path);
  }

  /** The sign ends by itself. */
  type(channel: string): Promise<void> {
    return this.gateway.act({ set_typing: { chat_ref: chatOf(channel), typing: true } });
  }
}
