import {
  type Author,
  type Client,
  type Context,
  type Draft,
  type HistoryReader,
  isRefusal,
  type Place,
  type Posted,
  type Protobuf,
  pagedReader,
  Refused,
  requireVisible,
  type Socket,
  type User,
  type Voice,
  warnOfFrame,
} from '../../src/kit/index.js';
import { CALLS } from './calls.js';
import { Directory } from './directory.js';
import { Emotes } from './emotes.js';
import { Guilds } from './guilds.js';
import { Hrpc, SessionEnded } from './hrpc.js';
import { roomOf } from './ids.js';
import { logIn } from './login.js';
import { Marks } from './marks.js';
import { Messages } from './messages.js';
import { nativeOf } from './outbound.js';
import { Receiver } from './receiver.js';
import type { StreamEvent } from './schema.js';
import { Sender } from './sender.js';
import type { Settings } from './settings.js';

export class HarmonyClient implements Client {
  readonly history: HistoryReader;
  readonly directory: Directory;
  readonly guilds: Guilds;
  readonly messages: Messages;
  readonly sender: Sender;
  readonly marks: Marks;
  private readonly hrpc: Hrpc;
  private readonly emotes: Emotes;
  private readonly receiver: Receiver;
  private self: User = { id: '' };
  private socket: Socket | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
    protobuf: Protobuf,
  ) {
    this.hrpc = new Hrpc(settings, protobuf, (cause) => this.socket?.end(cause));
    this.directory = new Directory(this.hrpc, settings.api_url);
    this.guilds = new Guilds(this.hrpc, this.directory);
    this.emotes = new Emotes(this.hrpc);
    this.messages = new Messages(this.hrpc, this.directory, () => this.self);
    this.sender = new Sender(this.hrpc, this.messages, context);
    this.marks = new Marks(this.hrpc, this.emotes, this.messages, context);
    this.receiver = new Receiver(context, this.directory, this.messages, this.marks);
    this.history = pagedReader(context, this.messages);
  }

  async connect(ended: AbortSignal): Promise<User> {
    const { context, directory } = this;
    const self = await this.identify();
    ended.throwIfAborted();
    this.self = self;
    directory.channels.clear();
    directory.guilds.clear();
    this.emotes.forget();
    this.messages.forgetAll();
    this.socket = this.hrpc.stream(ended, {
      event: (event) => this.receive(event),
      unreadable: warnOfFrame(context.log),
      closed: context.lost,
    });
    await this.socket.opened;
    return self;
  }

  async join(channel: string): Promise<void> {
    await requireVisible(
      this.locate(channel),
      'the account cannot see this channel; check the ids, join the guild with this account and grant it messages.view',
    );
  }

  locate(channel: string): Promise<Place> {
    return this.directory.locate(channel);
  }

  async voice(_channel: string, author: Author | undefined, earlier?: string): Promise<Voice> {
    const id = earlier ?? (author ? 'override' : 'bot');
    return { id, showsAuthor: id === 'override', replies: true };
  }

  async emoji(_channel: string, emoji: { id?: string; name?: string }): Promise<string | undefined> {
    const emote = await this.emotes.find(emoji);
    return emote && nativeOf(emote);
  }

  findPosted(draft: Draft, since: number): Promise<Posted[]> {
    return this.sender.find(draft, since);
  }

  async type(channel: string): Promise<void> {
    await this.hrpc.call(CALLS.typing, roomOf(channel));
  }

  /** A session outlasts its connections, and is made anew only when the server has ended it. */
  private async identify(): Promise<User> {
    const { hrpc, settings } = this;
    const isKept = hrpc.session !== undefined;
    hrpc.session ??= await logIn(hrpc, settings);
    try {
      return await this.directory.people.fetch(hrpc.session.userId);
    } catch (error) {
      if (isRefusal(error)) throw new Refused(error.reason, `check api_url and user_id (${error.message})`);
      if (!(error instanceof SessionEnded)) throw error;
      hrpc.session = undefined;
      if (settings.token)
        throw new Refused('forbidden', 'Harmony rejects the token; set a new one, or login and password');
      if (!isKept) throw error;
      return this.identify();
    }
  }

  private receive({ chat, emote, profile }: StreamEvent): void {
    if (chat) this.receiver.receive(chat);
    if (emote) this.emotes.forget();
    if (profile?.profile_updated) this.directory.people.forget(profile.profile_updated.user_id);
  }
}
