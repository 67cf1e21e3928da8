import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { WebSocket, WebSocketServer } from 'ws';
import { ws } from '../base/on-demand.js';
import { pause } from '../base/time.js';
import { ApiError } from '../protocol/errors.js';
import { CloseCode } from '../protocol/signals.js';
import { offerUpgrade, onOwnServer, refuseUpgrade } from './account-routes.js';
import type { ServerDependencies } from './dependencies.js';
import { requireThisMachine } from './guards.js';
import { upgradeForNode } from './node-routes.js';
import { type Deadlines, Subscriber } from './subscriber.js';

const LARGEST_FRAME = 64 * 1024;
const MOST_CLIENTS = 10_000;
/** How long clients get to answer the closing of their connection when Roomspan stops. */
const CLOSING_MS = 500;

/** The WebSocket at `/v1/events`. */
export class EventStream {
  /** Made for the first client. */
  private server: WebSocketServer | undefined;
  private isClosed = false;
  private readonly subscribers = new WeakMap<WebSocket, Subscriber>();

  constructor(
    private readonly dependencies: ServerDependencies,
    private readonly deadlines: Deadlines,
  ) {}

  async upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    const { dependencies } = this;
    const { access, accounts, cluster } = dependencies;
    const upgrade = { request, socket, head };
    try {
      if (cluster && upgradeForNode(dependencies, cluster, upgrade)) return;
      if (!access.hasTokens) requireThisMachine(request);
      if (!/^\/v1\/events\/?(\?|$)/.test(request.url ?? '')) {
        if (await offerUpgrade(dependencies, () => onOwnServer(accounts), upgrade)) return;
        throw new ApiError('not_found', 'the event stream is at /v1/events');
      }
      access.admitStranger(request);
      if (this.isClosed) throw new ApiError('unavailable', 'Roomspan is stopping');
      this.server ??= new (ws().WebSocketServer)({ noServer: true, maxPayload: LARGEST_FRAME });
      if (this.server.clients.size >= MOST_CLIENTS)
        throw new ApiError('rate_limited', `more than ${MOST_CLIENTS} connections`);
      this.server.handleUpgrade(request, socket, head, (client) =>
        this.subscribers.set(client, new Subscriber(client, this.dependencies, this.deadlines)),
      );
    } catch (error) {
      refuseUpgrade(socket, error);
    }
  }

  /** Holds every client to the settings as they are now. */
  review(): void {
    for (const client of this.server?.clients ?? []) this.subscribers.get(client)?.review();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    if (!this.server) return;
    const allGone = new AbortController();
    this.server.close(() => allGone.abort());
    for (const client of this.server.clients) client.close(CloseCode.stopping, 'Roomspan is stopping');
    await pause(CLOSING_MS, allGone.signal);
    for (const client of this.server.clients) client.terminate();
  }
}
