import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { type WebSocket, WebSocketServer } from 'ws';
import { ApiError, Backoff, type Context, mayPass, messageOf, pause, Serial } from '../../src/kit/index.js';
import { LARGEST_MESSAGE } from './inbound.js';
import type { Mailbox } from './mailbox.js';
import { greeting } from './outbound.js';
import type { Reader } from './readers.js';
import type { Receive } from './routes.js';

const MOST_SOCKETS = 100;
const PING_EVERY_MS = 30_000;
const LONGEST_RETRY_MS = 5000;

/** The connections to `/api/websocket`. */
export class Sockets {
  private readonly server = new WebSocketServer({ noServer: true, maxPayload: LARGEST_MESSAGE });
  private readonly frames = new Serial();

  constructor(
    private readonly mailbox: Mailbox,
    private readonly receive: Receive,
    private readonly context: Context,
  ) {}

  accept(request: IncomingMessage, socket: Duplex, head: Buffer): true | ApiError {
    if (this.context.stopped.aborted) return new ApiError('unavailable', 'Roomspan is stopping');
    if (this.server.clients.size >= MOST_SOCKETS)
      return new ApiError('rate_limited', `${MOST_SOCKETS} sockets are open`);
    this.server.handleUpgrade(request, socket, head, (client) => this.serve(client, socket));
    return true;
  }

  /** Resolves once the frames that have arrived are stored. */
  drained(): Promise<void> {
    return this.frames.drained();
  }

  private serve(client: WebSocket, socket: Duplex): void {
    const { mailbox, context } = this;
    const ending = new AbortController();
    const drop = () => client.terminate();
    const reader: Reader = { write: (text, done) => client.send(text, done), socket, ended: ending.signal };
    let [isAlive, unstored] = [true, 0];
    const heartbeat = setInterval(() => {
      if (!isAlive && !client.isPaused) drop();
      isAlive = false;
      client.ping();
    }, PING_EVERY_MS);
    context.stopped.addEventListener('abort', drop, { signal: ending.signal });
    client
      .on('pong', () => {
        isAlive = true;
      })
      .on('message', async (frame) => {
        isAlive = true;
        if (unstored++ === 0) client.pause();
        await this.frames.run('', () => this.take(frame.toString(), reader));
        if (--unstored === 0) client.resume();
      })
      .on('error', (error) => context.log.warn(`a WebSocket was closed: ${messageOf(error)}`))
      .on('close', () => {
        clearInterval(heartbeat);
        ending.abort();
      })
      .send(greeting());
    mailbox.admit(mailbox.sockets, reader).catch(drop);
  }

  /** A frame gets no answer and is never repeated, so it waits for the store, and a fault can only be logged. */
  private async take(json: string, sender: Reader): Promise<void> {
    const { log, stopped } = this.context;
    for (const backoff = new Backoff(); ; ) {
      try {
        return void (await this.mailbox.sockets.tell(await this.receive(json), sender));
      } catch (error) {
        const waits = mayPass(error) && !stopped.aborted;
        const outcome = waits ? 'waits' : 'was not bridged';
        if (!waits || backoff.failures === 0) log.warn(`a message from a WebSocket ${outcome}: ${messageOf(error)}`);
        if (!waits) return;
        await pause(backoff.next(LONGEST_RETRY_MS), stopped);
      }
    }
  }
}
