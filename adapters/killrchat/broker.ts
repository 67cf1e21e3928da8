import { FrameImpl, type IFrame, Parser } from '@stomp/stompjs';
import { Answers, asSocketAddress, Socket, shorten, singleLine, Unavailable } from '../../src/kit/index.js';

export const PEER = 'KillrChat';

interface Options {
  apiUrl: string;
  cookie: string;
  unreadable(): void;
  closed(cause: Error): void;
}

/** One STOMP session. The broker has no heartbeats, so the library's frames go over the kit's socket, which pings. */
export class Broker {
  readonly connected: Promise<unknown>;
  private readonly socket: Socket;
  private readonly answers = new Answers<IFrame>(PEER);
  private readonly listeners = new Map<string, (frame: IFrame) => void>();

  constructor({ apiUrl, cookie, unreadable, closed }: Options, until: AbortSignal) {
    this.socket = new Socket({
      peer: PEER,
      until,
      // Beside SockJS's own transports, Spring serves a plain WebSocket here.
      url: `${asSocketAddress(apiUrl)}/chat/websocket`,
      headers: { cookie },
      hints: { refused: 'for /chat/websocket; a proxy before it has to pass WebSockets on' },
      receive: (data) => this.receive(data),
      unreadable,
      closed,
    });
    const greet = () => this.send('CONNECT', { 'accept-version': '1.1,1.2', 'heart-beat': '0,0' });
    this.connected = this.socket.opened.then(() =>
      this.answers.ask(greet, ({ command }) => command === 'CONNECTED', this.ended),
    );
  }

  get ended(): AbortSignal {
    return this.socket.ended;
  }

  /** The broker sends no receipt. Subscribing again does nothing. */
  subscribe(destination: string, listener: (frame: IFrame) => void): void {
    if (this.listeners.has(destination)) return;
    this.listeners.set(destination, listener);
    this.send('SUBSCRIBE', { id: destination, destination });
  }

  private send(command: string, headers: Record<string, string>): boolean {
    return this.socket.send(String(FrameImpl.marshall({ command, headers, escapeHeaderValues: true })));
  }

  /** Spring sends each frame whole. With a parser of its own, a broken one cannot swallow the next. */
  private receive(data: Buffer): void {
    const frames: IFrame[] = [];
    const parser = new Parser(
      (raw) => frames.push(FrameImpl.fromRawFrame(raw, true)),
      () => {},
    );
    parser.parseChunk(String(data));
    // Inside the parser, an error would be printed and swallowed.
    for (const frame of frames) this.dispatch(frame);
  }

  private dispatch(frame: IFrame): void {
    const { command, headers } = frame;
    if (command === 'MESSAGE') this.listeners.get(headers.subscription ?? '')?.(frame);
    else if (command !== 'ERROR') this.answers.settle(frame);
    else
      this.socket.end(new Unavailable(`${PEER} reports: ${shorten(singleLine(headers.message ?? 'an error'), 200)}`));
  }
}
