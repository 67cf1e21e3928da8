import { once } from 'node:events';
import { isIP, Socket as TcpSocket } from 'node:net';
import { StringDecoder } from 'node:string_decoder';
import { type ConnectionOptions, connect as connectTls } from 'node:tls';
import type { Client } from '@xmpp/client';
import { Unavailable } from '../../../base/failures.js';
import { setting } from '../../schemas/settings.js';
import { webSocketLink } from './websocket-link.js';

const STARTTLS = 'urn:ietf:params:xml:ns:xmpp-tls';
/** Stream management would acknowledge what is not stored yet and resend by itself, and SASL 2 brings it along. */
const UNWANTED_FEATURES = ['sm', 'authentication'];

/** A server's address. With a scheme and a host, the library looks up no other. */
export const xmppAddress = setting.text.refine(
  (value) => /^(wss?|xmpps?):\/\/[^\s@#/][^\s@#]*$/.test(value) && URL.canParse(value),
  { error: 'must be a wss://, ws://, xmpps:// or xmpp:// address, without a user name' },
);

export interface Server {
  /** Names the server in errors. */
  peer: string;
  /** As `xmppAddress` takes it. */
  service: string;
  domain: string;
  /** Takes a certificate that nobody vouches for. */
  takesAnyCertificate?: boolean;
}

interface Session {
  ended: AbortSignal;
  /** Called for any bytes from the server. */
  heard(): void;
  /** Ends the session. */
  fail(error: unknown): void;
}

/** Keeps the library to one connection to the one address, which no input can make it throw out of. */
export function tame(entity: Client, server: Server, { ended, heard, fail }: Session): void {
  const { peer, service, domain, takesAnyCertificate } = server;
  // The certificate is the domain's, whichever host serves it.
  const tls = {
    ...(!isIP(domain) && { servername: domain }),
    ...(takesAnyCertificate && { rejectUnauthorized: false }),
  };
  const decoder = new StringDecoder();
  const parametersOf = entity.socketParameters.bind(entity);
  entity.reconnect.stop();
  entity.prependListener('element', (element) => {
    if (!element.is('features')) return;
    for (const name of UNWANTED_FEATURES) element.remove(name);
    const { socket } = entity;
    if (!element.getChild('starttls', STARTTLS) || !(socket instanceof TcpSocket) || entity.isSecure()) return;
    // The library's own STARTTLS takes no options, so it is shown no features until this one is done.
    element.children = [];
    startTls(entity, server, socket, tls).catch(fail);
  });
  Object.assign(entity, {
    // Its own decodes each chunk alone, which breaks a character that lies across two.
    _onData: (data: Buffer) => {
      heard();
      try {
        if (!ended.aborted) entity.parser?.write(decoder.write(data));
      } catch {
        fail(new Unavailable(`${peer} sent what is not XMPP`));
      }
    },
    _onSeeOtherHost: () => fail(new Unavailable(`${peer} points to another host; configure that address`)),
  });
  if (service.startsWith('ws')) {
    const Link = webSocketLink(peer, ended, takesAnyCertificate);
    entity.transports = entity.transports.map((Transport) => {
      abstract class Linked extends Transport {}
      Linked.prototype.Socket = Link;
      return Linked;
    });
  } else if (service.startsWith('xmpps')) {
    entity.socketParameters = (address) => Object.assign({}, tls, parametersOf(address));
  }
  ended.addEventListener('abort', () => {
    // Its own way out waits for a server that may be gone. Its TLS socket wraps Node's.
    const { socket } = entity;
    const inner = socket && 'socket' in socket ? socket.socket : socket;
    if (inner instanceof TcpSocket) inner.destroy();
    // This ends its waits, and their timers.
    entity.emit('error', ended.reason);
  });
}

async function startTls(entity: Client, server: Server, socket: TcpSocket, tls: ConnectionOptions): Promise<void> {
  const { xml: build } = await import('@xmpp/client');
  const answer = await entity.sendReceive(build('starttls', { xmlns: STARTTLS }));
  if (!answer.is('proceed', STARTTLS)) throw new Unavailable(`${server.peer} could not start encryption`);
  const secured = Object.assign(connectTls({ ...tls, socket, host: server.domain }), { secure: true });
  await once(
    secured.on('error', () => {}),
    'secureConnect',
  );
  Reflect.get(entity, '_attachSocket').call(entity, secured);
  await entity.restart();
}
