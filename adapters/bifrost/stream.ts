import { io, type Socket } from 'socket.io-client';
import { Unavailable } from '../../src/kit/index.js';
import { PEER } from './rest.js';

/** One Socket.IO connection, which is never made anew. */
export class Stream {
  /** Rejects if it ends first. */
  readonly opened: Promise<void>;
  private readonly ending = new AbortController();
  readonly ended = this.ending.signal;
  private readonly socket: Socket;

  constructor(address: string, receive: (event: unknown, payload: unknown) => void, closed: (cause: Error) => void) {
    const { origin, pathname } = new URL(address);
    const end = (cause: string) => {
      if (this.ended.aborted) return;
      this.close(new Unavailable(cause));
      closed(this.ended.reason);
    };
    const path = `${pathname.replace(/\/$/, '')}/socket.io`;
    this.socket = io(origin, { path, transports: ['websocket'], reconnection: false, forceNew: true })
      .onAny(receive)
      .on('connect_error', () => end(`${PEER}'s socket cannot be opened; a proxy has to pass WebSockets on ${path}`))
      .on('disconnect', (reason) => end(`${PEER} closed the connection (${reason})`));
    this.opened = new Promise((resolve, reject) => {
      this.socket.once('connect', resolve);
      this.ended.addEventListener('abort', () => reject(this.ended.reason));
    });
  }

  /** False if it is not open. The library would keep the event for later. */
  emit(event: string, payload: unknown): boolean {
    return this.socket.connected && Boolean(this.socket.emit(event, payload));
  }

  close(cause = new Unavailable('the connection was given up')): void {
    this.ending.abort(cause);
    this.socket.disconnect();
  }
}
