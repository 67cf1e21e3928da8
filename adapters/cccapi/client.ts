import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  type Client,
  type Context,
  escapedPath,
  type Guild,
  type HistoryReader,
  type Place,
  Refused,
  Rest,
  setting,
  singleLine,
  type TreeMessage,
  Unavailable,
  type User,
  unlessRefused,
} from '../../src/kit/index.js';
import { windowReader } from './catch-up.js';
import { readTopics, readWindow } from './inbound.js';
import type { Settings } from './settings.js';

const PEER = 'the CCCAPI server';
const HOST_FILE = '/.well-known/cccapi-host.json';
const WITHOUT_DISCOVERY = 'set api_url to the base address of its routes, with "discovery: off"';
const Host = z.object({ base_url: setting.address, display_name: z.string().optional().catch(undefined) });

export class CccapiClient implements Client {
  /** The whole server is one guild. */
  readonly community: Guild;
  readonly history: HistoryReader;
  private rest: Rest;
  private known: Channel[] = [];
  private readonly unreadable = new Map<string, number>();

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    this.community = { id: new URL(settings.api_url).host };
    this.rest = this.restAt(settings.api_url);
    this.history = windowReader(
      context,
      (topic) => this.messages(topic),
      () => this.self,
      settings.poll_every,
    );
  }

  /** No route tells whose the token is. */
  private get self(): User {
    return { id: this.context.account, name: this.community.name };
  }

  async connect(): Promise<User> {
    if (this.settings.discovery) await this.discover();
    await this.topics();
    return this.self;
  }

  async locate(topic: string): Promise<Place> {
    const channel = this.known.find(({ id }) => id === topic) ?? { id: topic, type: ChannelType.text };
    return { channel, guild: this.community };
  }

  guild(id: string): Guild {
    if (id !== this.community.id) throw new Refused('not_found', `the only guild is ${this.community.id}`);
    return this.community;
  }

  async topics(): Promise<Channel[]> {
    const topics = readTopics(await this.get('/topics', 'application/json, text/csv;q=0.5'));
    if (!topics) throw new Unavailable(`${PEER} lists its topics neither as JSON nor as CSV; check api_url`);
    this.known = topics;
    return topics;
  }

  async topic(id: string): Promise<Channel> {
    const topic = (await this.topics()).find((other) => other.id === id);
    if (!topic) throw new Refused('not_found', 'there is no such topic');
    return topic;
  }

  /** Only the multipart form has ids and avatars. */
  async messages(topic: string): Promise<TreeMessage[]> {
    const accept = 'multipart/mixed, application/json;q=0.5';
    const window = readWindow(await this.get(escapedPath`/topic/${topic}/messages`, accept));
    if (!window) throw new Unavailable(`${PEER} gave messages that are neither whole multipart/mixed nor JSON`);
    if (window.unreadable > (this.unreadable.get(topic) ?? 0))
      this.context.log.warn(`${singleLine(topic)}: messages of an unexpected shape are skipped (${window.unreadable})`);
    this.unreadable.set(topic, window.unreadable);
    return window.messages;
  }

  private get(path: string, accept: string) {
    return this.rest.send('GET', path, { headers: { accept } });
  }

  private async discover(): Promise<void> {
    const { origin } = new URL(this.settings.api_url);
    const answer = await unlessRefused(new Rest({ peer: PEER, base: origin }).send('GET', HOST_FILE));
    const host = Host.safeParse(answer?.body).data;
    if (!host) throw new Unavailable(`api_url has no valid ${HOST_FILE}; check it, or ${WITHOUT_DISCOVERY}`);
    // The token, and Roomspan's requests, go only where the operator has sent them.
    const named = new URL(host.base_url).origin;
    if (named !== origin)
      throw new Refused('forbidden', `${PEER} has its routes at ${named}; if you trust that, ${WITHOUT_DISCOVERY}`);
    this.community.name = host.display_name;
    this.rest = this.restAt(host.base_url);
  }

  private restAt(base: string): Rest {
    const { token } = this.settings;
    const cause = `${PEER} ${token ? 'does not accept the token' : 'wants a login'}; put a new OAuth2 access token in token`;
    return new Rest({
      peer: PEER,
      base,
      headers: (): Record<string, string> => (token ? { authorization: `Bearer ${token}` } : {}),
      secrets: () => [token],
      unauthorized: () => this.context.lost(new Refused('forbidden', cause)),
      failure: ({ status }) => (status === 401 ? new Unavailable(cause) : undefined),
    });
  }
}
