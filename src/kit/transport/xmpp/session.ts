import { randomUUID } from 'node:crypto';
import type { Client, xml } from '@xmpp/client';
import { Refused, Unavailable } from '../../../base/failures.js';
import { isLoopback } from '../../../base/loopback.js';
import { within } from '../../../base/time.js';
import { Answers } from '../answers.js';
import { closeWithSession } from '../lifetime.js';
import { conditionIn, failureOfStanza, failureOfStream } from './failures.js';
import { attributeOf, isOwnPresence, MUC, type Stanza, splitJid, xmlSafe } from './stanzas.js';
import { type Server, tame } from './transport.js';

const LOGIN_MS = 30_000;
const PING_EVERY_MS = 15_000;
const MOST_UNANSWERED = 3;

interface Options extends Server {
  /** The signal that `connect` was given. It closes the connection, and none is opened once it has fired. */
  until: AbortSignal | undefined;
  username: string;
  password: string;
  resource?: string;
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
    closeWithSession(options.until, this.ended, () => this.close());
    this.answers = new Answers(options.peer);
    this.online = within(LOGIN_MS, this.start(), this.ended)
      .then((isOnline) => isOnline || this.end(new Unavailable(`${options.peer} did not finish the login`)))
      .catch((error: unknown) => this.fail(error))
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
    this.session.entity.write(xmlSafe(stanza.toString())).catch((error: unknown) => this.fail(error));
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

  private fail(error: unknown): void {
    this.end(failureOfStream(this.options.peer, this.options.cure, error));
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
    const heard = () => {
      this.unanswered = 0;
    };
    tame(entity, this.options, { ended: this.ended, heard, fail: (error) => this.fail(error) });
    entity.on('error', (error) => this.fail(error));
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
