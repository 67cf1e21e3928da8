import { z } from 'zod';
import {
  type Author,
  type Client,
  type Context,
  type Draft,
  type HistoryReader,
  type HttpResponse,
  idOrderedReader,
  type Limits,
  type NativeRequest,
  type Place,
  type Posted,
  Refused,
  requireVisible,
  Socket,
  TypingEnds,
  Unavailable,
  type User,
  type Voice,
  warnOfFrame,
} from '../../src/kit/index.js';
import { stoatHistory } from './catch-up.js';
import { Channels } from './channels.js';
import { Directory, Snapshot } from './directory.js';
import { Guilds } from './guilds.js';
import { isStoatId } from './ids.js';
import { Marks } from './marks.js';
import { Messages } from './messages.js';
import { Instance, StoatUser } from './objects.js';
import { Receiver } from './receiver.js';
import { BAD_TOKEN, StoatRest, socketLogin } from './rest.js';
import { Sender } from './sender.js';
import type { Settings } from './settings.js';

const Frame = z.looseObject({ type: z.string() });
const Bulk = z.object({ v: z.array(z.unknown()) });
/** Older servers name the error in a string. */
const Failure = z.object({ data: z.object({ type: z.string() }).optional(), error: z.string().optional() });
const ABOUT_THE_TOKEN = /^(InvalidSession|InvalidToken|NotAuthenticated|InvalidCredentials)$/;

export class StoatClient implements Client {
  readonly history: HistoryReader;
  private readonly rest: StoatRest;
  readonly directory: Directory;
  readonly messages: Messages;
  readonly sender: Sender;
  readonly marks: Marks;
  readonly channels: Channels;
  readonly guilds: Guilds;
  self: User = { id: '' };
  private readonly receiver: Receiver;
  private readonly typing = new TypingEnds();
  private allowance: Limits = {};
  private socket: Socket | undefined;

  private constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    const rest = new StoatRest(settings, context.lost);
    const directory = new Directory(rest);
    const messages = new Messages(rest, directory);
    [this.rest, this.directory, this.messages] = [rest, directory, messages];
    this.sender = new Sender(rest, directory, messages, context);
    this.marks = new Marks(rest, directory, messages);
    this.channels = new Channels(rest, directory, context);
    this.guilds = new Guilds(rest, directory);
    const { pinEchoes } = this.marks;
    this.receiver = new Receiver({ context, directory, messages, pinEchoes, self: () => this.self });
    this.history = idOrderedReader(
      context,
      stoatHistory(messages, directory, () => this.self),
    );
  }

  /** Files of waiting messages are fetched before the server has been reached again. */
  static async open(settings: Settings, context: Context): Promise<StoatClient> {
    const client = new StoatClient(settings, context);
    const instance = await context.state.get(`instance/${settings.api_url}`, Instance);
    if (instance) client.adopt(instance);
    return client;
  }

  async connect(ended: AbortSignal): Promise<User> {
    const { settings, context, directory } = this;
    const instance = await this.rest.discover();
    this.adopt(instance);
    await context.state.set(`instance/${settings.api_url}`, instance);
    const self = await this.rest.call('GET', '/users/@me', StoatUser);
    ended.throwIfAborted();
    directory.clear();
    directory.learn({ users: [self] });
    this.self = directory.user(self._id);
    await this.listen(instance.ws, ended);
    return this.self;
  }

  async join(channel: string): Promise<void> {
    await requireVisible(this.locate(channel));
  }

  locate(channel: string): Promise<Place> {
    return this.directory.locate(channel);
  }

  limits(): Limits {
    return this.allowance;
  }

  async emoji(channel: string, emoji: { id?: string; name?: string }): Promise<string | undefined> {
    return this.directory.findEmoji(channel, emoji);
  }

  async voice(channel: string, author: Author | undefined, earlier?: string): Promise<Voice> {
    return this.sender.voice(channel, author, earlier);
  }

  findPosted(draft: Draft, since: number): Promise<Posted[]> {
    return this.sender.find(draft, since);
  }

  native(request: NativeRequest): Promise<HttpResponse> {
    return this.rest.native(request);
  }

  async type(channel: string): Promise<void> {
    if (!isStoatId(channel)) throw new Refused('not_found', 'there is no such channel');
    this.socket?.send({ type: 'BeginTyping', channel });
    this.typing.endSoon(channel, async () => this.socket?.send({ type: 'EndTyping', channel }));
  }

  /** A new account has limits of its own for some hours, so the lower of each holds. */
  private adopt({ features: { autumn, limits } }: Instance): void {
    this.directory.fileHost = autumn.url;
    if (URL.canParse(autumn.url)) this.context.media.trust(new URL(autumn.url).href);
    const allowances = [limits?.default, limits?.new_user].filter((allowance) => allowance !== undefined);
    const least = (of: (allowance: (typeof allowances)[number]) => number) => Math.min(...allowances.map(of));
    if (allowances.length === 0) return;
    this.allowance = {
      length: least(({ message_length }) => message_length),
      filesPerMessage: least(({ message_attachments }) => message_attachments),
      fileBytes: least(({ file_upload_size_limits }) => file_upload_size_limits.attachments),
    };
  }

  /** Resolves when the servers and channels have arrived. */
  private listen(address: string, ended: AbortSignal): Promise<void> {
    const { context, directory } = this;
    return new Promise((resolve, reject) => {
      const fail = (cause: Error) => {
        reject(cause);
        context.lost(cause);
      };
      const handle = (unread: unknown): void => {
        const frame = Frame.safeParse(unread).data;
        try {
          if (frame?.type === 'Bulk') {
            Bulk.parse(frame).v.forEach(handle);
          } else if (frame?.type === 'Ready') {
            directory.learn(Snapshot.parse(frame));
            resolve();
          } else if (frame?.type === 'Error' || frame?.type === 'Logout') {
            const { data, error } = Failure.parse(frame);
            const cause = data?.type ?? error ?? 'InvalidSession';
            fail(
              ABOUT_THE_TOKEN.test(cause)
                ? new Refused('forbidden', BAD_TOKEN)
                : new Unavailable(`Stoat reports ${cause}`),
            );
          } else if (frame) {
            this.receiver.receive(frame.type, frame);
          }
        } catch (error) {
          if (!(error instanceof z.ZodError)) throw error;
          context.log.warn(`a ${frame?.type} of an unexpected shape was skipped`);
        }
      };
      this.socket = new Socket({
        ...socketLogin(address, this.settings),
        until: ended,
        ping: { type: 'Ping', data: 0 },
        closed: fail,
        receive: (frame) => handle(JSON.parse(String(frame))),
        unreadable: warnOfFrame(context.log),
      });
    });
  }
}
