import { WebSocket } from 'ws';
import {
  CloseCode,
  Frame,
  failureOfNetwork,
  messageOf,
  Opcode,
  parseJson,
  singleLine,
  Unavailable,
} from '../../src/adapter/index.js';
import { PEER } from './api.js';
import type { Settings } from './settings.js';

const PING_EVERY_MS = 9000;
const MOST_UNANSWERED = 3;
const HANDSHAKE_MS = 15_000;
/** satori-python's server has a code of its own. */
const BAD_TOKEN = new Set<number>([CloseCode.badToken, 3000]);

interface Listener {
  /** Resolves once the signal has been dealt with. */
  signal(op: number, body: unknown): Promise<void>;
  unreadable(cause: string): void;
  closed(cause: Error): void;
}

/** With this many signals not dealt with, the socket is not read. */
const LONGEST_BACKLOG = 200;

/** One connection to the server's event stream. */
export class EventSocket {
  private readonly socket: WebSocket;
  private heartbeat: NodeJS.Timeout | undefined;
  private unanswered = 0;
  private backlog = 0;
  private isOver = false;

  constructor(
    { endpoint, token }: Settings,
    sn: number | undefined,
    private readonly listener: Listener,
  ) {
    this.socket = new WebSocket(`${endpoint.replace(/^http/, 'ws')}/v1/events`, { handshakeTimeout: HANDSHAKE_MS })
      .on('open', () => {
        this.send(Opcode.identify, { token, sn, sequence: sn });
        this.heartbeat = setInterval(() => this.ping(), PING_EVERY_MS);
      })
      .on('message', (data) => this.receive(String(data)))
      .on('unexpected-response', (_request, { statusCode }) => {
        this.end(
          new Unavailable(`${PEER} answered ${statusCode} at /v1/events; check endpoint (Koishi's ends in /satori)`),
        );
      })
      .on('error', (error) => this.end(failureOfNetwork(PEER, error)))
      .on('close', (code, reason) => {
        const why = singleLine(`${code} ${reason}`);
        this.end(
          new Unavailable(BAD_TOKEN.has(code) ? `${PEER} rejects the token` : `${PEER} closed the connection (${why})`),
        );
      });
  }

  close(): void {
    this.isOver = true;
    clearInterval(this.heartbeat);
    this.socket.terminate();
  }

  private end(cause: Error): void {
    if (this.isOver) return;
    this.close();
    this.listener.closed(cause);
  }

  private send(op: number, body: object): void {
    this.socket.send(JSON.stringify({ op, body }));
  }

  private ping(): void {
    // The answers may be behind what has not been read.
    if (!this.socket.isPaused && ++this.unanswered > MOST_UNANSWERED)
      this.end(new Unavailable(`${PEER} has stopped answering`));
    else this.send(Opcode.ping, {});
  }

  private receive(text: string): void {
    if (this.isOver) return;
    this.unanswered = 0;
    try {
      const { op, body } = Frame.parse(parseJson(text));
      if (++this.backlog >= LONGEST_BACKLOG) this.socket.pause();
      void this.listener.signal(op, body).finally(() => --this.backlog < LONGEST_BACKLOG && this.socket.resume());
    } catch (error) {
      this.listener.unreadable(messageOf(error));
    }
  }
}
