import {
  type Channel,
  CLOCK_MARGIN_MS,
  type Client,
  type Context,
  type Download,
  type Draft,
  type HttpResponse,
  METHODS,
  type MethodName,
  type NativeRequest,
  OutcomeUnknown,
  type Params,
  type Place,
  type Posted,
  Recent,
  type Result,
  type TreeMessage,
  type User,
  type Voice,
} from '../../src/kit/index.js';
import { Api, PEER } from './api.js';
import { Cursor } from './cursor.js';
import { Files } from './files.js';
import { Reader, type RemoteEvent } from './inbound.js';
import { traceOf } from './outbound.js';
import { Receiver } from './receiver.js';
import { Remote } from './remote.js';
import { Sender } from './sender.js';
import type { Settings } from './settings.js';

/** One login of another Satori server. */
export class SatoriClient implements Client {
  readonly takesApiCalls = true;
  readonly sender: Sender;
  readonly reader: Reader;
  private readonly api: Api;
  private readonly files: Files;
  private readonly receiver: Receiver;
  private readonly places = new Recent<Place>(10_000);
  /** The login's latest messages, on a server that knows no idempotency keys. */
  private readonly echoes = new Recent<TreeMessage & { channel: string }>(200);

  private constructor(
    private readonly settings: Settings,
    context: Context,
    private readonly remote: Remote,
    cursor: Cursor,
  ) {
    this.api = new Api(settings, context, remote);
    this.files = new Files(this.api, remote, context);
    this.reader = new Reader(this.files, context, settings.user_id);
    this.sender = new Sender(this.api, remote, this.files, this.reader, context);
    const observe = (event: RemoteEvent) => this.observe(event);
    this.receiver = new Receiver({ settings, context, remote, reader: this.reader, cursor, observe });
  }

  static async open(settings: Settings, context: Context): Promise<SatoriClient> {
    return new SatoriClient(
      settings,
      context,
      await Remote.load(context),
      await Cursor.load(context, settings.endpoint),
    );
  }

  connect(ended: AbortSignal): Promise<User> {
    return this.receiver.connect(ended);
  }

  async voice(_channel: string, _author: unknown, earlier?: string): Promise<Voice> {
    const id = earlier ?? (this.remote.isRoomspan ? 'element' : this.settings.names);
    return { id, showsAuthor: id === 'element', replies: true };
  }

  lacks(feature: string): boolean {
    return this.remote.lacks(feature);
  }

  isPeer(): boolean {
    return this.remote.isRoomspan;
  }

  async locate(channel: string): Promise<Place | undefined> {
    return this.places.get(channel);
  }

  remember(channel: Channel): Channel {
    this.places.set(channel.id, { channel });
    return channel;
  }

  native(request: NativeRequest): Promise<HttpResponse> {
    return this.api.native(request);
  }

  download(path: string): Promise<Download> {
    return this.files.download(path);
  }

  async call<M extends MethodName>(method: M, params: Params<M>): Promise<Result<M>> {
    // Servers know some parameters under another name.
    const role = method.startsWith('guild.role.') && 'data' in params && { role: params.data };
    const emoji = 'emoji_id' in params && { emoji: params.emoji_id };
    const stamp = '_roomspan' in params && this.sender.stamp(params._roomspan);
    const answer = await this.api.call(method, { ...params, ...role, ...emoji, ...stamp });
    const { result } = METHODS[method];
    const nothing = result.safeParse(undefined);
    if (nothing.success) return nothing.data;
    const value = this.reader.read(result, answer);
    if (value === undefined) throw new OutcomeUnknown(`${PEER} gave an answer of an unexpected shape`);
    return value;
  }

  /** A Roomspan needs no search: it answers a repeated key with what it did. */
  async findPosted({ channel, content }: Draft, since: number): Promise<Posted[]> {
    if (this.remote.isRoomspan) return [];
    const params = { channel_id: channel, direction: 'before', order: 'asc' } as const;
    // An echo can still tell, where history cannot be read.
    const page = this.lacks('message.list')
      ? undefined
      : await this.call('message.list', params).catch(() => undefined);
    const listed = page ? (await this.reader.page(page)).data : [];
    const sought = traceOf(content);
    return [...[...this.echoes.values()].filter((echo) => echo.channel === channel), ...listed]
      .filter(({ user, createdAt }) => user.id === this.settings.user_id && createdAt >= since - CLOCK_MARGIN_MS)
      .filter((message) => traceOf(message.content) === sought)
      .map(({ id, createdAt }) => ({ id, createdAt }));
  }

  private async observe({ type, channel, guild, user, message }: RemoteEvent): Promise<void> {
    if (!channel) return;
    const known = this.places.get(channel.id);
    this.places.set(channel.id, {
      channel: { ...channel, name: channel.name ?? known?.channel.name },
      guild: guild ?? known?.guild,
    });
    const isOwnPost = user?.id === this.settings.user_id && ['message-created', 'message', 'send'].includes(type);
    if (!message || !isOwnPost || this.remote.isRoomspan) return;
    this.echoes.set(`${channel.id} ${message.id}`, {
      ...(await this.reader.message(message, { user })),
      channel: channel.id,
    });
  }
}
