import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { isIP, Socket as TcpSocket } from 'node:net';
import { StringDecoder } from 'node:string_decoder';
import { type ConnectionOptions, connect as connectTls } from 'node:tls';
import type { Client, xml } from '@xmpp/client';
import { z } from 'zod';
import { shorten, singleLine } from '../markup/text.js';
import { Answers } from './answers.js';
import { within } from './backoff.js';
import { failureOfNetwork, PlatformFailure, Refused, Unavailable } from './failures.js';
import { fitForLog } from './fit-for-log.js';
import { isLoopback } from './loopback.js';
import { setting } from './settings.js';
import { Socket } from './socket.js';

const LOGIN_MS = 30_000;
const PING_EVERY_MS = 15_000;
const MOST_UNANSWERED = 3;
const MUC = 'http://jabber.org/protocol/muc';
const STARTTLS = 'urn:ietf:params:xml:ns:xmpp-tls';
const OWN_PRESENCE = '110';
/** Stream management would acknowledge what is not stored yet and resend by itself, and SASL 2 brings it along. */
const UNWANTED_FEATURES = ['sm', 'authentication'];

export type Stanza = ReturnType<typeof xml>;

/** A server's address. With a scheme and a host, the library looks up no other. */
export const xmppAddress = setting.text.refine(
  (value) => /^(wss?|xmpps?):\/\/[^\s@#/][^\s@#]*$/.test(value) && URL.canParse(value),
  { error: 'must be a wss://, ws://, xmpps:// or xmpp:// address, without a user name' },
);

/** A server ends the stream at a character that XML forbids, even an escaped one. */
export const xmlSafe = (text: string) =>
  text.replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd');

/** The library types attributes as `any`. */
export function attributeOf(stanza: Stanza | undefined, name: string): string | undefined {
  const value: unknown = stanza?.attrs[name];
  return typeof value === 'string' ? value : undefined;
}

/** The parts of an address. A resource may hold `@` and `/` itself. */
export function splitJid(jid = ''): { bare: string; local?: string; resource?: string } {
  const [, bare = '', local, resource] = /^((?:([^@/]*)@)?[^/]*)(?:\/(.*))?$/s.exec(jid) ?? [];
  return { bare, local, resource };
}

/** Whether a room's presence is about the account itself. */
export function isOwnPresence(stanza: Stanza): boolean {
  const codes = stanza.getChild('x', `${MUC}#user`)?.getChildren('status') ?? [];
  return stanza.is('presence') && codes.some((status) => attributeOf(status, 'code') === OWN_PRESENCE);
}

const conditionIn = (stanza: Stanza) =>
  stanza
    .getChild('error')
    ?.getChildElements()
    .find(({ name }) => name !== 'text')?.name ?? 'an error';

/** The condition, such as `conflict`, with which a request was answered. */
export const conditionOf = (error: unknown) =>
  error instanceof PlatformFailure && typeof error.cause === 'string' ? error.cause : undefined;

/** What a stanza of type `error` means for the outbox. */
function failureOfStanza(peer: string, stanza: Stanza): PlatformFailure {
  const error = stanza.getChild('error');
  const condition = conditionIn(stanza);
  const text = error?.getChildText('text');
  const message = fitForLog(`${peer} answered ${condition}${text ? `: ${text}` : ''}`);
  if (attributeOf(error, 'type') === 'wait' || /^(remote|internal)-server-/.test(condition)) {
    return new Unavailable(message);
  }
  if (condition === 'item-not-found') return new Refused('not_found', message);
  const isForbidden = attributeOf(error, 'type') === 'auth' || /^(forbidden|not-allowed)$/.test(condition);
  return new Refused(isForbidden ? 'forbidden' : 'bad_request', message);
}

const Condition = z.object({ name: z.string(), condition: z.string().min(1) });

interface Options {
  /** Names the server in errors. */
  peer: string;
  /** As `xmppAddress` takes it. */
  service: string;
  domain: string;
  username: string;
  password: string;
  resource?: string;
  /** Takes a certificate that nobody vouches for. */
  takesAnyCertificate?: boolean;
  /** Sends no presence, so that the server hands this session none of the account's messages. */
  isUnseen?: boolean;
  /** What to check when the login is refused. */
  cure: string;
  pingEveryMs?: number;
  /** Each message and presence, also one that answers a request. */
  receive(stanza: Stanza): void;
  /** Told of a stanza on which `receive` has failed. */
  unreadable(error: unknown): void;
  /** Not called after `close`. */
  closed(cause: Error): void;
}

/** One XMPP session, which ends when the server stops answering. The core then connects the account anew. */
export class Xmpp {
  /** Resolves once the account is logged in and has sent its presence. Rejects if the session ends first. */
  readonly online: Promise<void>;
  private readonly ending = new AbortController();
  /** Fires when the session is over, with the cause as its reason. */
  readonly ended = this.ending.signal;
  private readonly answers: Answers<Stanza>;
  private session: { entity: Client; build: typeof xml } | undefined;
  private unanswered = 0;

  constructor(private readonly options: Options) {
    this.answers = new Answers(options.peer);
    this.online = within(LOGIN_MS, this.start(), this.ended)
      .then((isOnline) => isOnline || this.end(new Unavailable(`${options.peer} did not finish the login`)))
      .catch((error: unknown) => this.end(this.failureOf(error)))
      .then(() => this.ended.throwIfAborted());
    this.online.catch(() => {});
  }

  /** Builds an element, escaping its text and attributes. */
  get xml(): typeof xml {
    if (!this.session) throw new Unavailable(`there is no connection to ${this.options.peer}`);
    return this.session.build;
  }

  /** False if there is no session, and nothing has been sent. */
  send(stanza: Stanza): boolean {
    if (!this.session || this.ended.aborted) return false;
    stanza.attrs.xmlns ??= 'jabber:client';
    this.session.entity.write(xmlSafe(stanza.toString())).catch((error: unknown) => this.end(this.failureOf(error)));
    return true;
  }

  /** Sends a stanza, and gives the first that `isAnswer`. An error with the stanza's id is thrown. */
  async ask(stanza: Stanza, isAnswer: (answer: Stanza) => boolean): Promise<Stanza> {
    stanza.attrs.id ??= randomUUID();
    const isError = (answer: Stanza) => attributeOf(answer, 'type') === 'error';
    const matches = (answer: Stanza) => (isError(answer) ? answer.attrs.id === stanza.attrs.id : isAnswer(answer));
    const answer = await this.answers.ask(() => this.send(stanza), matches, this.ended);
    if (isError(answer))
      throw Object.assign(failureOfStanza(this.options.peer, answer), { cause: conditionIn(answer) });
    return answer;
  }

  /** Gives the whole result. Without `to`, the server answers for the account. */
  async iq(type: 'get' | 'set', payload: Stanza, to?: string): Promise<Stanza> {
    const id = randomUUID();
    return this.ask(this.xml('iq', { type, to, id }, payload), (answer) => answer.is('iq') && answer.attrs.id === id);
  }

  /** Resolves once the server has read all that was sent before. One without pings shows that by refusing it. */
  async ping(): Promise<void> {
    await this.iq('get', this.xml('ping', { xmlns: 'urn:xmpp:ping' }), this.options.domain).catch((error: unknown) => {
      if (!(error instanceof Refused)) throw error;
    });
  }

  /** Enters a group chat without its history, and gives the account's presence there. */
  async joinRoom(room: string, nick: string, password?: string): Promise<Stanza> {
    const { xml } = this;
    const secret = password === undefined ? [] : [xml('password', {}, password)];
    const request = xml('x', { xmlns: MUC }, xml('history', { maxstanzas: '0' }), ...secret);
    const isEntry = (answer: Stanza) =>
      isOwnPresence(answer) &&
      attributeOf(answer, 'type') === undefined &&
      splitJid(attributeOf(answer, 'from')).bare.toLowerCase() === room.toLowerCase();
    return this.ask(xml('presence', { to: `${room}/${nick}` }, request), isEntry);
  }

  close(cause: Error = new Unavailable('the connection was given up')): void {
    this.ending.abort(cause);
  }

  private end(cause: Error): void {
    if (this.ended.aborted) return;
    this.close(cause);
    this.options.closed(cause);
  }

  private async start(): Promise<true> {
    const { client, xml: build } = await import('@xmpp/client');
    const { peer, service, domain, resource, pingEveryMs = PING_EVERY_MS } = this.options;
    this.ended.throwIfAborted();
    const entity = client({
      service,
      domain,
      resource,
      timeout: LOGIN_MS,
      credentials: async (authenticate, offered) => {
        const { mechanism, ...credentials } = this.loginFor(entity, offered);
        await authenticate(credentials, mechanism, build('user-agent'));
      },
    });
    this.tame(entity);
    entity.on('error', (error) => this.end(this.failureOf(error)));
    entity.on('close', () => this.end(new Unavailable(`${peer} closed the stream`)));
    entity.on('disconnect', () => this.end(new Unavailable(`${peer} closed the connection`)));
    entity.on('stanza', (stanza) => this.receive(stanza));
    const bound = new Promise((resolve) => entity.once('online', resolve));
    // The library's `start` leaves a rejection unhandled if the stream does not open.
    await entity.connect(service);
    await Promise.race([bound, entity.open({ domain }).then(() => bound)]);
    this.ended.throwIfAborted();
    this.session = { entity, build };
    const heartbeat = setInterval(() => this.beat(), pingEveryMs);
    this.ended.addEventListener('abort', () => clearInterval(heartbeat));
    if (!this.options.isUnseen) this.send(build('presence'));
    return true;
  }

  private loginFor(entity: Client, offered: string[]) {
    const { peer, service, username, password } = this.options;
    if (!entity.isSecure() && !isLoopback(new URL(service).hostname)) {
      throw new Refused('forbidden', `${peer} offers no encryption, so no password is sent; use wss:// or xmpps://`);
    }
    const mechanism = offered.find((name) => name !== 'ANONYMOUS');
    if (!mechanism) throw new Refused('forbidden', `${peer} offers no login by password`);
    // The library makes one byte of each character that it sends.
    const bytesOf = (text: string) => Buffer.from(text).toString('latin1');
    return { mechanism, username: bytesOf(username), password: mechanism === 'PLAIN' ? bytesOf(password) : password };
  }

  /** Keeps the library to one connection to the one address, which no input can make it throw out of. */
  private tame(entity: Client): void {
    const { peer, service, domain, takesAnyCertificate } = this.options;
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
      this.startTls(entity, socket, tls).catch((error: unknown) => this.end(this.failureOf(error)));
    });
    Object.assign(entity, {
      // Its own decodes each chunk alone, which breaks a character that lies across two.
      _onData: (data: Buffer) => {
        this.unanswered = 0;
        try {
          if (!this.ended.aborted) entity.parser?.write(decoder.write(data));
        } catch {
          this.end(new Unavailable(`${peer} sent what is not XMPP`));
        }
      },
      _onSeeOtherHost: () => this.end(new Unavailable(`${peer} points to another host; configure that address`)),
    });
    if (service.startsWith('ws')) {
      const Link = webSocketLink(peer, this.ended, takesAnyCertificate);
      entity.transports = entity.transports.map((Transport) => {
        abstract class Linked extends Transport {}
        Linked.prototype.Socket = Link;
        return Linked;
      });
    } else if (service.startsWith('xmpps')) {
      entity.socketParameters = (address) => Object.assign({}, tls, parametersOf(address));
    }
    this.ended.addEventListener('abort', () => {
      // Its own way out waits for a server that may be gone. Its TLS socket wraps Node's.
      const { socket } = entity;
      const inner = socket && 'socket' in socket ? socket.socket : socket;
      if (inner instanceof TcpSocket) inner.destroy();
      // This ends its waits, and their timers.
      entity.emit('error', this.ended.reason);
    });
  }

  private async startTls(entity: Client, socket: TcpSocket, tls: ConnectionOptions): Promise<void> {
    const { xml: build } = await import('@xmpp/client');
    const answer = await entity.sendReceive(build('starttls', { xmlns: STARTTLS }));
    if (!answer.is('proceed', STARTTLS)) throw new Unavailable(`${this.options.peer} could not start encryption`);
    const secured = Object.assign(connectTls({ ...tls, socket, host: this.options.domain }), { secure: true });
    await once(
      secured.on('error', () => {}),
      'secureConnect',
    );
    Reflect.get(entity, '_attachSocket').call(entity, secured);
    await entity.restart();
  }

  private failureOf(error: unknown): PlatformFailure {
    const { peer, cure } = this.options;
    if (error instanceof PlatformFailure) return error;
    const { name, condition } = Condition.safeParse(error).data ?? {};
    if (!condition) return failureOfNetwork(peer, error);
    const said = shorten(singleLine(condition), 100);
    return name === 'SASLError' && condition !== 'temporary-auth-failure'
      ? new Refused('forbidden', `${peer} refused the login (${said}); ${cure}`)
      : new Unavailable(`${peer} ended the stream (${said})`);
  }

  private beat(): void {
    if (++this.unanswered > MOST_UNANSWERED) this.end(new Unavailable(`${this.options.peer} has stopped answering`));
    else this.ping().catch(() => {});
  }

  private receive(stanza: Stanza): void {
    if (this.ended.aborted) return;
    this.answers.settle(stanza);
    try {
      if (!stanza.is('iq')) this.options.receive(stanza);
    } catch (error) {
      this.options.unreadable(error);
    }
  }
}

/** The kit's socket in the shape of the library's, which needs a global WebSocket that Node 20 lacks. */
function webSocketLink(peer: string, ended: AbortSignal, takesAnyCertificate?: boolean) {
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
