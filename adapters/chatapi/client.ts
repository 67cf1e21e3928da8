import {
  type Author,
  asSocketAddress,
  type Client,
  type Context,
  type Draft,
  type HistoryReader,
  type HttpResponse,
  type NativeRequest,
  type Place,
  type Posted,
  pagedReader,
  parseJson,
  Socket,
  TypingEnds,
  type User,
  type Voice,
  warnOfFrame,
} from '../../src/kit/index.js';
import { Api, PEER } from './api.js';
import { Directory } from './directory.js';
import { Messages } from './messages.js';
import { Receiver } from './receiver.js';
import { Sender } from './sender.js';
import type { Settings } from './settings.js';

/** v0.1.6 has a route that lists rooms, but it fails on any group. */
const NEWER_METHODS = new Set(['message.update', 'message.delete', 'channel.update', 'guild.list']);
const CLOSE_CODES = new Map([[1008, 'allows this user no further connection; give Roomspan a user of its own']]);

export class ChatApiClient implements Client {
  readonly history: HistoryReader;
  readonly directory: Directory;
  readonly messages: Messages;
  readonly sender: Sender;
  private readonly api: Api;
  private readonly receiver: Receiver;
  private readonly typing = new TypingEnds();
  private socket: Socket | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    const api = new Api(settings, context.lost);
    const directory = new Directory(api);
    const messages = new Messages(api, directory);
    [this.api, this.directory, this.messages] = [api, directory, messages];
    this.sender = new Sender({ api, directory, messages, relay: context.relay, senderPrefix: settings.sender_prefix });
    const acknowledge = (channel: string, seq: bigint) =>
      this.socket?.send(`{"type":"ack","data":{"room_id":${JSON.stringify(channel)},"seq":${seq}}}`);
    this.receiver = new Receiver({ context, api, directory, messages, acknowledge });
    // A dropped frame shows only when another follows it, so history is polled too.
    this.history = pagedReader(context, this.messages, settings.poll_every);
  }

  async connect(ended: AbortSignal): Promise<User> {
    const { context, receiver } = this;
    await this.directory.load();
    ended.throwIfAborted();
    receiver.reset();
    this.socket = new Socket({
      peer: PEER,
      until: ended,
      url: `${asSocketAddress(this.settings.api_url)}/ws`,
      headers: this.api.credentials(),
      // WebSocket's own pings are answered, but do not keep the server from closing a socket that says nothing.
      ping: { type: 'ping' },
      isPingUnanswered: true,
      hints: { codes: CLOSE_CODES },
      receive: (frame) => receiver.receive(parseJson(String(frame))),
      unreadable: warnOfFrame(context.log),
      closed: context.lost,
    });
    await this.socket.opened;
    return this.messages.self();
  }

  async join(channel: string, ended: AbortSignal): Promise<void> {
    await this.directory.enter(channel);
    const { last_seq } = await this.directory.room(channel);
    ended.throwIfAborted();
    this.receiver.follow(channel, last_seq);
  }

  locate(channel: string): Promise<Place> {
    return this.directory.locate(channel);
  }

  lacks(feature: string): boolean {
    return this.api.hasTenants && NEWER_METHODS.has(feature);
  }

  async voice(_channel: string, author: Author | undefined, earlier?: string): Promise<Voice> {
    return this.sender.voice(author, earlier);
  }

  findPosted(draft: Draft, since: number): Promise<Posted[]> {
    return this.sender.find(draft, since);
  }

  native(request: NativeRequest): Promise<HttpResponse> {
    return this.api.native(request);
  }

  async type(channel: string): Promise<void> {
    await this.locate(channel);
    const data = { room_id: channel };
    this.socket?.send({ type: 'typing.start', data });
    this.typing.endSoon(channel, async () => this.socket?.send({ type: 'typing.stop', data }));
  }
}
