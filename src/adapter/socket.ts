import { WebSocket } from 'ws';
import { singleLine } from '../markup/text.js';
import { failureOfNetwork, Unavailable } from './failures.js';

const MOST_UNANSWERED = 3;
const HANDSHAKE_MS = 15_000;
/** With this many frames not dealt with, the socket is not read. */
const LONGEST_BACKLOG = 200;

interface Options {
  /** Names the server in errors. */
  peer: string;
  url: string;
  /** The first frame to send. */
  greeting: object;
  ping: object;
  pingEveryMs: number;
  /** Resolves once the frame has been dealt with, and never rejects. */
  receive(text: string): Promise<unknown>;
  closed(cause: Error): void;
  /** What to add when the server answers with a page, and what some close codes mean. */
  hints?: { refused?: string; codes?: ReadonlyMap<number, string> };
}

/** One WebSocket connection of JSON frames, which ends when the server stops answering. */
export class JsonSocket {
  private readonly socket: WebSocket;
  private heartbeat: NodeJS.Timeout | undefined;
  private unanswered = 0;
  private backlog = 0;
  private isOver = false;

  constructor(private readonly options: Options) {
    const { peer, url, greeting, pingEveryMs, hints } = options;
    this.socket = new WebSocket(url, { handshakeTimeout: HANDSHAKE_MS })
      .on('open', () => {
        this.send(greeting);
        this.heartbeat = setInterval(() => this.ping(), pingEveryMs);
      })
      .on('message', (data) => this.receive(String(data)))
      .on('unexpected-response', (_request, { statusCode }) => {
        this.end(new Unavailable(`${peer} answered ${statusCode} ${hints?.refused ?? 'for its event stream'}`));
      })
      .on('error', (error) => this.end(failureOfNetwork(peer, error)))
      .on('close', (code, reason) => {
        const cause = hints?.codes?.get(code) ?? `closed the connection (${singleLine(`${code} ${reason}`)})`;
        this.end(new Unavailable(`${peer} ${cause}`));
      });
  }

  send(frame: object): void {
    if (this.socket.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(frame));
  }

  close(): void {
    this.isOver = true;
    clearInterval(this.heartbeat);
    this.socket.terminate();
  }

  private end(cause: Error): void {
    if (this.isOver) return;
    this.close();
    this.options.closed(cause);
  }

  private ping(): void {
    // The answers may be behind what has not been read.
    const isSilent = !this.socket.isPaused && ++this.unanswered > MOST_UNANSWERED;
    if (isSilent) this.end(new Unavailable(`${this.options.peer} has stopped answering`));
    else this.send(this.options.ping);
  }

  private receive(text: string): void {
    if (this.isOver) return;
    this.unanswered = 0;
    if (++this.backlog >= LONGEST_BACKLOG) this.socket.pause();
    void this.options.receive(text).finally(() => --this.backlog < LONGEST_BACKLOG && this.socket.resume());
  }
}
