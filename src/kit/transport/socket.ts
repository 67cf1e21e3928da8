import type { RawData, WebSocket } from 'ws';
import { failureOfNetwork, Unavailable } from '../../base/failures.js';
import type { Logger } from '../../base/logger.js';
import { ws } from '../../base/on-demand.js';
import { transitMs } from '../../base/upload.js';
import { singleLine } from '../../markup/text.js';
import { closeWithSession } from './lifetime.js';

const MOST_UNANSWERED = 3;
const LARGE_FRAME = 16 * 1024;
const HANDSHAKE_MS = 15_000;
const PING_EVERY_MS = 15_000;
/** With this many frames not dealt with, the socket is not read. */
const LONGEST_BACKLOG = 200;

/** Text, bytes, or what goes as JSON. */
type Outgoing = string | Uint8Array | object;

interface Options {
  /** Names the server in errors. */
  peer: string;
  url: string;
  /** The signal that `connect` was given. It closes the connection, and none is opened once it has fired. */
  until: AbortSignal | undefined;
  headers?: Record<string, string>;
  protocols?: string[];
  /** Takes a certificate that nobody vouches for. */
  takesAnyCertificate?: boolean;
  /** The first frame to send. */
  greeting?: Outgoing;
  /** The platform's own ping. Without it, or if it gets no answer, WebSocket's own are sent. */
  ping?: Outgoing | (() => Outgoing);
  isPingUnanswered?: boolean;
  pingEveryMs?: number;
  /** Resolves once the frame has been dealt with. */
  receive(frame: Buffer): unknown;
  /** Told of a frame on which `receive` has failed. */
  unreadable(error: unknown): void;
  /** Not called after `close`. */
  closed(cause: Error): void;
  /** What to add when the server answers with a page, and what some close codes mean. */
  hints?: { refused?: string; codes?: ReadonlyMap<number, string> };
}

/** The same address with `ws://` or `wss://`. */
export const asSocketAddress = (httpAddress: string) => httpAddress.replace(/^http/, 'ws');

/** For `unreadable`. It shows nothing of the frame, which can hold message text. */
export const warnOfFrame = (log: Logger) => () => log.warn('a frame that could not be read was skipped');

const toBuffer = (data: RawData) =>
  Array.isArray(data) ? Buffer.concat(data) : Buffer.isBuffer(data) ? data : Buffer.from(data);

/** One WebSocket connection, which ends when the server stops answering. The core then connects the account anew. */
export class Socket {
  /** Rejects if it ends first. */
  readonly opened: Promise<void>;
  private readonly ending = new AbortController();
  /** Fires when the connection is over, with the cause as its reason. */
  readonly ended = this.ending.signal;
  private readonly socket: WebSocket;
  private heartbeat: NodeJS.Timeout | undefined;
  private unanswered = 0;
  private backlog = 0;
  /** Until then, by `performance.now()`, a ping may be behind a large frame that is still on its way. */
  private sendingUntil = 0;

  constructor(private readonly options: Options) {
    const { peer, url, headers, protocols, greeting, pingEveryMs = PING_EVERY_MS, hints } = options;
    closeWithSession(options.until, this.ended, () => this.close());
    const tls = options.takesAnyCertificate && { rejectUnauthorized: false };
    this.socket = new (ws().WebSocket)(url, protocols, { headers, handshakeTimeout: HANDSHAKE_MS, ...tls })
      .on('open', () => {
        if (greeting) this.send(greeting);
        this.pingEvery(pingEveryMs);
      })
      .on('message', (data) => void this.receive(toBuffer(data)))
      .on('pong', () => {
        this.unanswered = 0;
      })
      .on('unexpected-response', (_request, { statusCode }) => {
        this.end(new Unavailable(`${peer} answered ${statusCode} ${hints?.refused ?? 'for its event stream'}`));
      })
      .on('error', (error) => this.end(failureOfNetwork(peer, error)))
      .on('close', (code, reason) => {
        const cause = hints?.codes?.get(code) ?? `closed the connection (${singleLine(`${code} ${reason}`)})`;
        this.end(new Unavailable(`${peer} ${cause}`));
      });
    this.opened = new Promise((resolve, reject) => {
      this.socket.once('open', resolve);
      this.ended.addEventListener('abort', () => reject(this.ended.reason));
    });
    this.opened.catch(() => {});
  }

  /** False if it is not open, and nothing has been sent. */
  send(frame: Outgoing): boolean {
    if (this.socket.readyState !== this.socket.OPEN) return false;
    const data = typeof frame === 'string' || frame instanceof Uint8Array ? frame : JSON.stringify(frame);
    if (data.length > LARGE_FRAME)
      this.sendingUntil = Math.max(this.sendingUntil, performance.now() + transitMs(data.length));
    this.socket.send(data);
    return true;
  }

  /** For a server that names the interval. */
  pingEvery(ms: number): void {
    clearInterval(this.heartbeat);
    if (!this.ended.aborted) this.heartbeat = setInterval(() => this.ping(), ms);
  }

  close(cause: Error = new Unavailable('the connection was given up')): void {
    this.ending.abort(cause);
    clearInterval(this.heartbeat);
    this.socket.terminate();
  }

  /** Like a break of the connection, for a cause that a frame has named. */
  end(cause: Error): void {
    if (this.ended.aborted) return;
    this.close(cause);
    this.options.closed(cause);
  }

  private ping(): void {
    const { peer, ping, isPingUnanswered } = this.options;
    // The answers may be behind what has not been read.
    const isSilent =
      !this.socket.isPaused && performance.now() >= this.sendingUntil && ++this.unanswered > MOST_UNANSWERED;
    if (isSilent) this.end(new Unavailable(`${peer} has stopped answering`));
    if (ping) this.send(typeof ping === 'function' ? ping() : ping);
    if ((!ping || isPingUnanswered) && this.socket.readyState === this.socket.OPEN) this.socket.ping();
  }

  private async receive(frame: Buffer): Promise<void> {
    if (this.ended.aborted) return;
    this.unanswered = 0;
    if (++this.backlog >= LONGEST_BACKLOG) this.socket.pause();
    try {
      await this.options.receive(frame);
    } catch (error) {
      this.options.unreadable(error);
    }
    if (--this.backlog < LONGEST_BACKLOG) this.socket.resume();
  }
}
