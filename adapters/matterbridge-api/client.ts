import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { RequestHandler } from 'express';
import {
  type ApiError,
  ChannelType,
  type Client,
  type Context,
  type Draft,
  emitPost,
  idOfPost,
  isBlank,
  type Limits,
  type Place,
  type Posted,
  Recent,
  Unavailable,
  type User,
  type Voice,
} from '../../src/kit/index.js';
import { contentOf, echoOf, readIncoming, senderOf } from './inbound.js';
import { Mailbox } from './mailbox.js';
import { toWire } from './outbound.js';
import { apiRoutes, type Receive, refusalOf } from './routes.js';
import type { Settings } from './settings.js';
import { Sockets } from './sockets.js';

/** Serves matterbridge's API. A room is a gateway. */
export class MatterbridgeClient implements Client {
  readonly routes: RequestHandler;
  private readonly mailbox: Mailbox;
  private readonly sockets: Sockets;
  private readonly strayGateways = new Recent<true>(100);

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
  ) {
    const receive: Receive = (json, key) => this.receive(json, key);
    this.mailbox = new Mailbox(settings.buffer, context);
    this.sockets = new Sockets(this.mailbox, receive, context);
    this.routes = apiRoutes(settings.token, this.mailbox, receive);
  }

  async connect(): Promise<User> {
    return { id: this.context.account, name: this.context.account, is_bot: true };
  }

  async disconnect(): Promise<void> {
    await Promise.all([this.mailbox.close(), this.sockets.drained()]);
  }

  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): boolean | ApiError {
    if (!/^\/api\/websocket\/?(\?|$)/.test(request.url ?? '')) return false;
    return refusalOf(request, this.settings.token) ?? this.sockets.accept(request, socket, head);
  }

  /** While the buffer is full, the gateway's lane waits. */
  async join(): Promise<void> {
    if (!(await this.mailbox.hasRoom())) throw this.full();
  }

  async locate(gateway: string): Promise<Place> {
    return { channel: { id: gateway, type: ChannelType.text, name: gateway } };
  }

  async voice(): Promise<Voice> {
    return { id: 'login', showsAuthor: true, replies: false };
  }

  limits(): Limits {
    return this.settings.inline_files ? {} : { fileBytes: 0 };
  }

  async post(draft: Draft): Promise<Posted> {
    const id = await this.mailbox.add(draft.key, await toWire(draft, this.context));
    if (id) return { id, createdAt: Date.now() };
    this.context.roomLost(draft.channel);
    throw this.full();
  }

  private full(): Unavailable {
    const cure = 'further messages wait until a client reads; if none ever does, give the room "direction: in"';
    return new Unavailable(`the buffer of ${this.settings.buffer} is full, and ${cure}`);
  }

  private async receive(json: string, key: string | undefined): Promise<string> {
    const { context } = this;
    const incoming = readIncoming(json);
    const { gateway: channel } = incoming;
    const user = senderOf(incoming, context.account);
    const content = contentOf(incoming, this.settings.markdown);
    if (incoming.event === 'user_typing') await context.emit({ type: 'typing', channel, user });
    // An empty message is no fault to matterbridge, and MatterLink stops sending for good after an error.
    else if (!isBlank(content)) {
      const message = { id: idOfPost(context, channel, key), user, content, createdAt: Date.now() };
      await emitPost(context, { type: 'message-created', channel, message });
    }
    if (!context.isBridged(channel) && !this.strayGateways.has(channel)) {
      this.strayGateways.set(channel, true);
      context.log.warn(`a client posts to the gateway ${JSON.stringify(channel)}, which is in no bridge`);
    }
    return echoOf(incoming, context.account);
  }
}
