import {
  type Author,
  type Client,
  type Context,
  type Draft,
  Echoes,
  type HistoryReader,
  type HttpResponse,
  messageOf,
  type NativeRequest,
  ownSince,
  type Place,
  type Posted,
  pagedReader,
  Refused,
  type Rest,
  Unavailable,
  type User,
  unlessRefused,
  type Voice,
} from '../../src/kit/index.js';
import { Directory } from './directory.js';
import { Ghosts } from './ghosts.js';
import { BifrostMessage, timeOf } from './inbound.js';
import { Messages, markOf } from './messages.js';
import { toBody } from './outbound.js';
import { bifrostRest, PEER } from './rest.js';
import type { Settings } from './settings.js';
import { Stream } from './stream.js';

const rowOf = ({ channel, voice, content }: Draft) => ({
  channel_id: channel,
  author_id: voice.id,
  body: toBody(content),
});

export class BifrostClient implements Client {
  readonly history: HistoryReader;
  readonly directory: Directory;
  readonly messages: Messages;
  private readonly rest: Rest;
  private readonly ghosts: Ghosts;
  private readonly echoes = new Echoes(PEER);
  /** The users as whom this process has posted. */
  private readonly voices = new Set<string>();
  private self: User;
  private stream: Stream | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    const base = `${settings.api_url}/api/v1`;
    this.self = { id: settings.user_id };
    this.rest = bifrostRest(base);
    this.directory = new Directory(this.rest, base, (change) => void context.receive('', change));
    this.ghosts = new Ghosts(this.rest, this.directory, context);
    this.messages = new Messages(this.rest, this.directory.people, this.ghosts, () => this.self);
    // What is posted through the REST API is pushed to nobody.
    this.history = pagedReader(context, this.messages, settings.poll_every);
  }

  async connect(ended: AbortSignal): Promise<User> {
    const { settings, context, directory } = this;
    this.forgetUsers();
    const self = await unlessRefused(directory.people.fetch(settings.user_id), 'not_found');
    if (!self) throw new Refused('forbidden', `${PEER} has no such user; check user_id and api_url`);
    await directory.refresh();
    ended.throwIfAborted();
    this.self = self;
    this.stream = new Stream(settings.api_url, (event, payload) => this.receive(event, payload), context.lost);
    await this.stream.opened;
    return self;
  }

  async disconnect(): Promise<void> {
    this.stream?.close();
  }

  async join(channel: string): Promise<void> {
    await this.subscribe(channel);
  }

  locate(channel: string): Promise<Place> {
    return this.directory.locate(channel);
  }

  async voice(_channel: string, author: Author | undefined): Promise<Voice> {
    if (!author || !this.settings.ghosts) return { id: this.self.id, showsAuthor: false, replies: false };
    return { id: await this.ghosts.idFor(author), showsAuthor: true, replies: false };
  }

  /** Through the socket, since people would not see it otherwise. Only its echo answers. */
  async post(draft: Draft): Promise<Posted> {
    const row = rowOf(draft);
    await this.subscribe(draft.channel);
    this.voices.add(row.author_id);
    const { stream } = this;
    return this.echoes.post(draft.channel, markOf(row), () => stream?.emit('chatMessage', row), stream?.ended);
  }

  async findPosted(draft: Draft, since: number): Promise<Posted[]> {
    const wanted = markOf(rowOf(draft));
    const stored = (await ownSince(this.messages, draft.channel, since)).filter(({ mark }) => mark === wanted);
    return [...stored.map(({ id, createdAt }) => ({ id, createdAt })), ...this.echoes.late(draft.channel, wanted)];
  }

  native(request: NativeRequest): Promise<HttpResponse> {
    return this.rest.native(request);
  }

  /** The server takes any number for a channel, so it is looked up first. */
  private async subscribe(channel: string): Promise<void> {
    await this.locate(channel).catch((error: unknown) => {
      throw error instanceof Refused ? error : new Unavailable(messageOf(error));
    });
    if (!this.stream?.emit('new room', channel)) throw new Unavailable(`there is no connection to ${PEER}`);
  }

  private forgetUsers(): void {
    this.directory.people.forget();
    this.ghosts.doubt();
  }

  private receive(event: unknown, payload: unknown): void {
    const { log } = this.context;
    if (event === 'message') {
      const row = BifrostMessage.safeParse(payload).data;
      if (row) this.take(row);
      else log.warn('a message of an unexpected shape was skipped');
    } else if (event === 'update user' || event === 'delete user') {
      this.forgetUsers();
    } else if (typeof event === 'string' && /^(create|update|delete) (guild|channel)$/.test(event)) {
      this.directory.refresh().catch((error: unknown) => log.warn(`the guilds cannot be read: ${messageOf(error)}`));
    }
  }

  private take(row: BifrostMessage): void {
    const { channel_id: channel, message_id: id } = row;
    if (this.voices.has(row.author_id)) this.echoes.heard({ channel, id, createdAt: timeOf(id), mark: markOf(row) });
    // Only polling moves the cursor, which would else pass over the messages that were not pushed.
    void this.context.receiveMessage(channel, undefined, async () => {
      const { isSilent, toEvent } = await this.messages.entryOf(row);
      return isSilent ? undefined : { ...(await toEvent()), type: 'message-created', channel };
    });
  }
}
