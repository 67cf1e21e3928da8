import {
  type Author,
  ChannelType,
  type Client,
  type Context,
  type Download,
  type Draft,
  type HttpResponse,
  httpRequest,
  type List,
  type NativeRequest,
  type PageSource,
  type Place,
  type Posted,
  type TreeMessage,
  Unavailable,
  type User,
  type Voice,
} from '../../src/kit/index.js';
import { SlackApi } from './api.js';
import { SlackHistoryReader } from './catch-up.js';
import { Channels } from './channels.js';
import { Files } from './files.js';
import { SlackHistory } from './history.js';
import { isTs } from './ids.js';
import type { SlackMessage } from './inbound.js';
import { Login } from './login.js';
import { Marks } from './marks.js';
import { Notices } from './notices.js';
import { Reader } from './reader.js';
import { Receiver } from './receiver.js';
import { Sender } from './sender.js';
import type { Settings } from './settings.js';
import { SlackSocket } from './socket.js';
import { Workspace } from './workspace.js';

const BOT: Voice = { id: 'bot', showsAuthor: false, replies: false };
const RENAMED: Voice = { id: 'renamed', showsAuthor: true, replies: false };

export class SlackClient implements Client {
  readonly history: SlackHistoryReader;
  readonly sender: Sender;
  readonly channels: Channels;
  readonly workspace: Workspace;
  readonly marks: Marks;
  private readonly api: SlackApi;
  private readonly messages: SlackHistory;
  private readonly files: Files;
  private readonly reader: Reader;
  private readonly receiver: Receiver;
  private socket: SlackSocket | undefined;
  private known: Login | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    const login = () => this.login;
    this.api = new SlackApi(settings, context);
    this.messages = new SlackHistory(this.api);
    this.files = new Files(this.api, settings, context);
    this.channels = new Channels(this.api, login);
    this.workspace = new Workspace(this.api, login);
    this.marks = new Marks(this.api, login, this.workspace.people);
    this.reader = new Reader(this.api, context, login, this.workspace, this.channels);
    this.sender = new Sender(this.api, context, login, this.messages, this.files);
    this.history = new SlackHistoryReader(context, login, this.messages, this.reader, this.marks);
    this.receiver = new Receiver(context, {
      login,
      people: this.workspace.people,
      reader: this.reader,
      notices: new Notices(this.workspace, this.channels, this.reader),
      history: this.history,
      heard: (channel, echo) => this.sender.heard(channel, echo),
    });
  }

  async connect(ended: AbortSignal): Promise<User> {
    const login = await Login.ask(this.api);
    ended.throwIfAborted();
    if (login.lack && !this.known) this.context.log.warn(login.lack);
    this.known = login;
    this.socket = new SlackSocket(this.settings, this.context, (kind, payload) => this.receiver.receive(kind, payload));
    await this.socket.open();
    return login.user;
  }

  async disconnect(): Promise<void> {
    this.socket?.close();
  }

  async resolve(name: string): Promise<string> {
    return name.startsWith('#') ? this.channels.resolve(name) : name;
  }

  async join(channel: string): Promise<void> {
    await this.channels.join(channel);
  }

  /** Without the scope, Slack drops a name silently. */
  async voice(_channel: string, author: Author | undefined, earlier?: string): Promise<Voice> {
    return (earlier ? earlier === RENAMED.id : author && this.login.may('chat:write.customize')) ? RENAMED : BOT;
  }

  async locate(id: string): Promise<Place> {
    const channel = await this.channels.find(id);
    return { channel, guild: channel.type === ChannelType.direct ? undefined : this.login.guild };
  }

  async emoji(_channel: string, { name = '' }: { name?: string }): Promise<string | undefined> {
    const own = name.toLowerCase();
    return (await this.reader.emoji.get(own)) && `:${own}:`;
  }

  link(channel: string, messageId: string): string | undefined {
    return isTs(messageId) ? this.known?.link(channel, messageId) : undefined;
  }

  findPosted(draft: Draft, since: number): Promise<Posted[]> {
    return this.sender.findPosted(draft, since);
  }

  download(path: string): Promise<Download> {
    return this.files.download(path);
  }

  native({ path, headers, ...request }: NativeRequest): Promise<HttpResponse> {
    const { api_url, bot_token } = this.settings;
    const signed = { ...headers, authorization: `Bearer ${bot_token}` };
    return httpRequest({ ...request, peer: 'Slack', url: `${api_url}/${path}`, headers: signed });
  }

  messagesIn(channel: string): PageSource<TreeMessage> {
    return {
      get: async (id) => this.reader.message(channel, await this.messages.get(channel, id)),
      read: async (direction, anchor, count) =>
        this.present(channel, await this.messages.near(channel, direction, anchor, count)),
    };
  }

  async pinned(channel: string): Promise<List<TreeMessage>> {
    return { data: await this.present(channel, await this.marks.pins(channel)) };
  }

  private present(channel: string, messages: SlackMessage[]): Promise<TreeMessage[]> {
    return Promise.all(messages.map((message) => this.reader.message(channel, message)));
  }

  private get login(): Login {
    if (!this.known) throw new Unavailable('Slack has not said who the bot is');
    return this.known;
  }
}
