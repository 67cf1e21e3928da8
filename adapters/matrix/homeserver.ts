import type { Readable } from 'node:stream';
import type { Intent } from 'matrix-appservice-bridge';
import { z } from 'zod';
import {
  type Download,
  downloadOf,
  escapedPath,
  type HttpResponse,
  httpRequest,
  type NativeRequest,
  Refused,
  readAnswer,
  readJson,
  unlessRefused,
} from '../../src/kit/index.js';
import { bridge, sdk } from './library.js';
import { ghostNamespace } from './registration.js';
import { failureOf, MatrixRefusal, PEER, perform } from './requests.js';
import { botId, isService, type ServiceSettings, type Settings, serverOf } from './settings.js';

/** A client-server path, with each value escaped. */
export function path(literals: TemplateStringsArray, ...values: string[]): string {
  return `/_matrix/client${escapedPath(literals, ...values)}`;
}

/** Never started: its listener acknowledges a transaction before the events are stored. */
const appserviceFor = (settings: ServiceSettings) =>
  new sdk.Appservice({
    port: 0,
    bindAddress: '127.0.0.1',
    homeserverName: settings.domain,
    homeserverUrl: settings.homeserver,
    registration: {
      as_token: settings.as_token,
      hs_token: settings.hs_token,
      sender_localpart: settings.bot_localpart,
      namespaces: { users: [ghostNamespace(settings)], rooms: [], aliases: [] },
    },
  });

interface CallOptions {
  as?: string;
  body?: object;
  query?: Record<string, string>;
  signal?: AbortSignal;
}

/** The homeserver, as the bot or as one of its ghosts. An ordinary user's id and token are set when it signs in. */
export class Homeserver {
  botId: string;
  token: string | undefined;
  private readonly appservice: ReturnType<typeof appserviceFor> | undefined;

  constructor(private readonly settings: Settings) {
    this.botId = botId(settings) ?? '';
    if (!isService(settings)) return;
    this.token = settings.as_token;
    this.appservice = appserviceFor(settings);
  }

  /** Registering and joining are Roomspan's: the library's own hide why they failed, and join the wrong user. */
  intent(userId = this.botId): Intent {
    if (!this.appservice) throw new Error('an ordinary user has no ghosts');
    const options = { registered: true, dontJoin: true, dontCheckPowerLevel: true, enablePresence: false };
    return new bridge.Intent(this.appservice.getIntentForUserId(userId), this.appservice.botClient, options);
  }

  async call<T>(
    method: 'GET' | 'POST' | 'PUT',
    endpoint: string,
    answer: z.ZodType<T>,
    { as = this.botId, body, query, signal }: CallOptions = {},
  ): Promise<T> {
    const client = this.appservice?.getIntentForUserId(as).underlyingClient;
    if (client) return readAnswer(PEER, answer, await client.doRequest(method, endpoint, query, body));
    if (as !== this.botId) throw new Refused('forbidden', `an ordinary user cannot act as ${as}`);
    const headers = { 'content-type': 'application/json', ...this.authorization };
    const request = { method, uri: this.settings.homeserver + endpoint, qs: query, headers, signal };
    return readAnswer(PEER, answer, (await perform({ ...request, body: body && JSON.stringify(body) })).body);
  }

  async whoAmI(): Promise<string> {
    return (await this.call('GET', path`/v3/account/whoami`, z.object({ user_id: z.string() }))).user_id;
  }

  async register(userId: string): Promise<void> {
    const body = { type: 'm.login.application_service', username: userId.slice(1).split(':')[0], inhibit_login: true };
    await this.call('POST', path`/v3/register`, z.unknown(), { body }).catch((error: unknown) => {
      if (!(error instanceof MatrixRefusal && error.errcode === 'M_USER_IN_USE')) throw error;
    });
  }

  /** The content of a state event with an empty key, if the room has one. */
  state<T>(room: string, type: string, content: z.ZodType<T>): Promise<T | undefined> {
    return unlessRefused(this.call('GET', path`/v3/rooms/${room}/state/${type}/`, content), 'not_found');
  }

  async setState(room: string, type: string, body: object, key?: string): Promise<void> {
    const endpoint = key ? path`/v3/rooms/${room}/state/${type}/${key}` : path`/v3/rooms/${room}/state/${type}/`;
    await this.call('PUT', endpoint, z.unknown(), { body });
  }

  async createRoom(body: object): Promise<string> {
    return (await this.call('POST', path`/v3/createRoom`, z.object({ room_id: z.string() }), { body })).room_id;
  }

  /** Joining over federation needs a server that knows the room. */
  async join(room: string, server = serverOf(room)): Promise<void> {
    // `via` is the newer name of `server_name`.
    const query = server ? { via: server, server_name: server } : undefined;
    await this.call('POST', path`/v3/join/${room}`, z.unknown(), { body: {}, query });
  }

  async leave(room: string, reason?: string): Promise<void> {
    await this.call('POST', path`/v3/rooms/${room}/leave`, z.unknown(), { body: { reason } });
  }

  async moderate(room: string, act: 'invite' | 'kick' | 'ban', user_id: string, reason?: string): Promise<void> {
    await this.call('POST', path`/v3/rooms/${room}/${act}`, z.unknown(), { body: { user_id, reason } });
  }

  /** The path starts below `/_matrix`, with or without that word. */
  native({ path: below, headers, ...request }: NativeRequest<Buffer | Readable>): Promise<HttpResponse> {
    const url = `${this.settings.homeserver}/_matrix/${below.replace(/^\/?_matrix\//, '')}`;
    return httpRequest({ ...request, peer: PEER, url, headers: { ...headers, ...this.authorization } });
  }

  /** Media needs the token, which is why other platforms get a link to Roomspan instead. */
  async download(server: string, mediaId: string): Promise<Download> {
    const response = await this.native({
      method: 'GET',
      path: path`/v1/media/download/${server}/${mediaId}`,
      headers: {},
    });
    if (response.status !== 200) throw await failureOf(response);
    return downloadOf(response);
  }

  /** The library's own upload wants the whole file in memory. */
  async upload(name: string, { contentType, size, stream }: Download): Promise<string> {
    const headers = { 'content-type': contentType, 'content-length': String(size) };
    const address = `media/v3/upload?filename=${encodeURIComponent(name)}`;
    const response = await this.native({ method: 'POST', path: address, headers, body: stream });
    if (response.status !== 200) throw await failureOf(response);
    return readAnswer(PEER, z.object({ content_uri: z.string() }), await readJson(PEER, response)).content_uri;
  }

  private get authorization(): Record<string, string> {
    return this.token ? { authorization: `Bearer ${this.token}` } : {};
  }
}
