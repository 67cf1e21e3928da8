import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import type { Server } from 'node:http';
import { createServer, type Socket } from 'node:net';
import { xml } from '@xmpp/client';
import { onTestFinished } from 'vitest';
import { serveSockets } from './sockets.js';

// The server's side of RFC 6120 and RFC 7395: streams, SASL PLAIN, binding and pings. Stanzas are the platform's.

export type Stanza = ReturnType<typeof xml>;
const STREAMS = 'http://etherx.jabber.org/streams';
const FRAMING = 'urn:ietf:params:xml:ns:xmpp-framing';
const SASL = 'urn:ietf:params:xml:ns:xmpp-sasl';
const BIND = 'urn:ietf:params:xml:ns:xmpp-bind';
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what XML forbids
const FORBIDDEN = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/;

export interface XmppSession {
  username: string;
  jid: string;
  /** Whether it has sent its presence. */
  isAvailable: boolean;
  send(stanza: Stanza): void;
  write(raw: string | Buffer): void;
  /** Ends the stream with an error. */
  fail(condition: string, text?: string): void;
}

interface Platform {
  domain: string;
  accepts(username: string, password: string): boolean;
  /** Each message and directed presence, and each IQ that the stream does not answer itself. True if it was handled. */
  receive(session: XmppSession, stanza: Stanza): unknown;
}

export function errorFor({ name, attrs }: Stanza, type: string, condition: string): Stanza {
  const error = xml('error', { type }, xml(condition, { xmlns: 'urn:ietf:params:xml:ns:xmpp-stanzas' }));
  return xml(name, { type: 'error', id: attrs.id, from: attrs.to }, error);
}

/** XMPP over WebSocket on a stand-in's server, and over TCP beside it, for the length of one test. */
export async function serveXmpp(server: Server, { domain, accepts, receive }: Platform) {
  const sessions = new Set<XmppSession>();
  const state = { connections: 0, answersPings: true, received: [] as Stanza[] };

  /** Gives what takes the client's text, and what to call when the connection is gone. */
  function stream(isFramed: boolean, write: (raw: string | Buffer) => void, end: () => void) {
    state.connections++;
    const session: XmppSession = {
      username: '',
      jid: '',
      isAvailable: false,
      write,
      send(stanza) {
        write(
          String(xml(stanza.name, { xmlns: 'jabber:client', to: session.jid, ...stanza.attrs }, ...stanza.children)),
        );
      },
      fail(condition, text) {
        const reason = xml(condition, { xmlns: 'urn:ietf:params:xml:ns:xmpp-streams' }, text);
        write(`<stream:error xmlns:stream="${STREAMS}">${reason}</stream:error>`);
        end();
      },
    };

    function open({ attrs }: Stanza) {
      const header = `from="${domain}" id="${randomUUID()}" version="1.0"`;
      write(
        isFramed
          ? `<open xmlns="${FRAMING}" ${header}/>`
          : `<?xml version="1.0"?><stream:stream xmlns="jabber:client" xmlns:stream="${STREAMS}" ${header}>`,
      );
      if (attrs.to !== domain) return session.fail('host-unknown');
      const mechanisms = ['PLAIN', 'ANONYMOUS'].map((name) => xml('mechanism', {}, name));
      const next = session.username ? xml('bind', { xmlns: BIND }) : xml('mechanisms', { xmlns: SASL }, ...mechanisms);
      write(`<stream:features xmlns:stream="${STREAMS}"><sm xmlns="urn:xmpp:sm:3"/>${next}</stream:features>`);
    }

    function authenticate(auth: Stanza) {
      const [, username, password] = Buffer.from(auth.text(), 'base64').toString().split('\0');
      if (auth.attrs.mechanism !== 'PLAIN' || !accepts(username, password))
        return write(`<failure xmlns="${SASL}"><not-authorized/></failure>`);
      session.username = username;
      if (!isFramed) parser = newParser();
      write(`<success xmlns="${SASL}"/>`);
    }

    function take(stanza: Stanza) {
      state.received.push(stanza);
      const { id, to, type } = stanza.attrs;
      const result = (...children: Stanza[]) => session.send(xml('iq', { type: 'result', id, from: to }, ...children));
      if (stanza.is('open', FRAMING)) return open(stanza);
      if (stanza.is('close', FRAMING)) return end();
      if (stanza.is('auth', SASL)) return authenticate(stanza);
      if (session.username && stanza.getChild('bind', BIND)) {
        session.jid = `${session.username}@${domain}/${stanza.getChild('bind')?.getChildText('resource') ?? randomUUID()}`;
        sessions.add(session);
        return result(xml('bind', { xmlns: BIND }, xml('jid', {}, session.jid)));
      }
      if (!session.jid) return session.fail('not-authorized');
      if (isFramed && stanza.attrs.xmlns !== 'jabber:client') return session.fail('invalid-namespace');
      if (stanza.getChild('ping', 'urn:xmpp:ping') && (to ?? domain) === domain) return state.answersPings && result();
      if (stanza.is('presence') && !to) session.isAvailable = type === undefined;
      else if (!receive(session, stanza) && stanza.is('iq') && /^[gs]et$/.test(type))
        session.send(errorFor(stanza, 'cancel', 'service-unavailable'));
    }

    function newParser() {
      const fresh = new xml.Parser();
      // Frames have no root, which the parser needs.
      if (isFramed) fresh.write('<frames>');
      return fresh
        .on('start', open)
        .on('element', take)
        .on('end', end)
        .on('error', () => session.fail('not-well-formed'));
    }
    let parser = newParser();
    return {
      read: (text: string) => (FORBIDDEN.test(text) ? session.fail('not-well-formed') : parser.write(text)),
      gone: () => void sessions.delete(session),
    };
  }

  const webSockets = serveSockets(server, (socket) => {
    if (socket.protocol !== 'xmpp') return socket.close(1002);
    const { read, gone } = stream(
      true,
      (raw) => socket.send(String(raw)),
      () => socket.close(),
    );
    socket.on('message', (data) => read(String(data))).on('close', gone);
  });
  const sockets = new Set<Socket>();
  const tcp = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    const { read, gone } = stream(
      false,
      (raw) => socket.write(raw),
      () => socket.end('</stream:stream>'),
    );
    socket
      .setEncoding('utf8')
      .on('data', read)
      .on('close', gone)
      .on('error', () => {});
  });
  await once(tcp.listen(0, '127.0.0.1'), 'listening');
  const drop = () => {
    webSockets.drop();
    for (const socket of sockets) socket.destroy();
    sessions.clear();
  };
  onTestFinished(() => {
    drop();
    tcp.close();
  });
  const portOf = (listener: { address(): any }) => listener.address().port;
  const addresses = { ws: `ws://127.0.0.1:${portOf(server)}`, tcp: `xmpp://127.0.0.1:${portOf(tcp)}` };
  return { addresses, sessions, state, drop };
}
