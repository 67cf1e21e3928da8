import { EventEmitter } from 'node:events';
import { Unavailable } from '../../../base/failures.js';
import { Socket } from '../socket.js';

/** The kit's socket in the shape of the library's, which needs a global WebSocket that Node 20 lacks. */
export function webSocketLink(peer: string, ended: AbortSignal, takesAnyCertificate?: boolean) {
  return class extends EventEmitter {
    secure = false;
    private link: Socket | undefined;

    connect(address: unknown): void {
      const url = String(address);
      const fail = (error: unknown) => this.emit('error', error);
      // The parser takes white space between stanzas for an error.
      const receive = (frame: Buffer) => this.emit('data', Buffer.from(String(frame).trim()));
      const hints = { refused: 'for its XMPP stream' };
      const link = new Socket({
        until: undefined,
        peer,
        url,
        protocols: ['xmpp'],
        receive,
        unreadable: fail,
        closed: fail,
        hints,
        takesAnyCertificate,
      });
      [this.link, this.secure] = [link, url.startsWith('wss:')];
      link.opened.then(() => this.emit('connect')).catch(() => {});
      ended.addEventListener('abort', () => link.close());
    }

    write(text: string, done: (error?: Error) => void): void {
      done(this.link?.send(text) ? undefined : new Unavailable(`there is no connection to ${peer}`));
    }

    end(): void {
      this.link?.close();
      queueMicrotask(() => this.emit('close'));
    }
  };
}
