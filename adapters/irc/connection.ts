import type { Socket } from 'node:net';
import framework, { type Message } from 'irc-framework';
import {
  failureOfNetwork,
  messageOf,
  OutcomeUnknown,
  SendQueue,
  singleLine,
  type Turns,
  Unavailable,
  within,
} from '../../src/kit/index.js';
import { decode } from './inbound.js';
import type { Settings } from './settings.js';

export const PEER = 'the IRC server';
export type Line = Message;

const PING_EVERY_MS = 30_000;
/** Servers hold back a client's lines for some seconds when it has sent many. */
const ANSWER_MS = 30_000;
const QUIT_MS = 500;
/** The library negotiates capabilities and SASL. Its other handlers throw on lines that real servers send. */
const FOR_THE_LIBRARY = /^(CAP|AUTHENTICATE|90[0-8])$/;

/** The library decodes whole lines in one encoding, so it is given one that keeps every byte. */
const toWire = (text: string) => Buffer.from(text).toString('latin1');
const fromWire = (text: string) => decode(Buffer.from(text, 'latin1'));

interface Listener {
  receive(line: Line): void;
  unreadable(cause: string): void;
  closed(cause: Error): void;
}

/** One connection to the server. */
export class Connection {
  private readonly client = new framework.Client();
  private readonly ended = new AbortController();
  private asking: { replies: Line[]; done(): void } | undefined;
  private heartbeat: NodeJS.Timeout | undefined;
  private farewell: string | undefined;

  constructor(
    settings: Settings,
    private readonly listener: Listener,
    private readonly turns: Turns = new SendQueue(),
  ) {
    const { host, port, tls, tls_verify, nick, username = nick, real_name, password, sasl } = settings;
    this.client.raw_middleware.use((command, message, _line, _client, next) => {
      try {
        this.receive({ ...message, nick: fromWire(message.nick), params: message.params.map(fromWire) });
        if (FOR_THE_LIBRARY.test(command)) next();
      } catch (error) {
        listener.unreadable(`${singleLine(command)}: ${messageOf(error)}`);
      }
    });
    // Otherwise the PING after a line waits until the server acknowledges that line, which it puts off for 40 ms.
    this.client.on('raw socket connected', (socket: Socket) => socket.setNoDelay());
    this.client.on('socket close', (error: unknown) => {
      const cause = `${PEER} closed the connection${this.farewell ? `: ${this.farewell}` : ''}`;
      this.end(error && !this.farewell ? failureOfNetwork(PEER, error) : new Unavailable(cause));
    });
    this.client.connect({
      host,
      port,
      tls,
      rejectUnauthorized: tls_verify,
      nick: toWire(nick),
      username: username.replace(/[^\w.@/-]/g, '') || 'roomspan',
      gecos: toWire(real_name),
      password: password && toWire(password),
      // Without this, even empty, the library would try the server's password for SASL.
      account: sasl ? { account: sasl.username ?? nick, password: sasl.password } : {},
      encoding: 'latin1',
      auto_reconnect: false,
      ping_interval: 0,
      ping_timeout: 0,
    });
  }

  /** Only the last parameter may hold spaces. */
  send(command: string, ...params: string[]): void {
    const words = params.slice(0, -1);
    if (params.some((param) => /[\0\r\n]/.test(param)) || words.some((word) => !/^[^ :][^ ]*$/.test(word))) {
      throw new Error(`a parameter of ${command} would break the line`);
    }
    const last = params
      .slice(-1)
      .map((param) => (command === 'PRIVMSG' || /^$|^:| /.test(param) ? `:${param}` : param));
    this.client.connection.write(toWire([command, ...words, ...last].join(' ')));
  }

  /**
   * Sends a command, and gives what the server said until it had dealt with it. IRC confirms nothing, but answers in
   * order, so a PING goes after it. With one command under way at a time, the server's flood limit is never reached.
   */
  ask(command?: string, ...params: string[]): Promise<Line[]> {
    return this.turns.upkeep(() => this.exchange(command, params));
  }

  /** Like `ask`, for what others on the server see. */
  write(command: string, ...params: string[]): Promise<Line[]> {
    return this.turns.send(() => this.exchange(command, params));
  }

  private async exchange(command: string | undefined, params: string[]): Promise<Line[]> {
    const { signal } = this.ended;
    if (signal.aborted) throw new Unavailable(`the connection to ${PEER} is closed`);
    const replies: Line[] = [];
    const answered = new Promise<Line[]>((resolve) => {
      this.asking = { replies, done: () => resolve(replies) };
    });
    if (command) this.send(command, ...params);
    this.send('PING', 'roomspan');
    if (await within(ANSWER_MS, answered, signal)) return replies;
    this.end(new Unavailable(`${PEER} has stopped answering`));
    throw new OutcomeUnknown(`${PEER} did not confirm the line`);
  }

  /** Sends `regular` with each ping, if it gives a command. */
  keepAlive(regular: () => string[]): void {
    this.heartbeat ??= setInterval(() => this.ask(...regular()).catch(() => {}), PING_EVERY_MS);
  }

  async quit(): Promise<void> {
    if (this.heartbeat && !this.ended.signal.aborted) {
      this.send('QUIT', 'Roomspan is leaving');
      await within(QUIT_MS, new Promise(() => {}), this.ended.signal);
    }
    this.end(new Unavailable('the connection was given up'));
  }

  private end(cause: Error): void {
    if (this.ended.signal.aborted) return;
    this.ended.abort();
    clearInterval(this.heartbeat);
    this.client.connection.transport?.disposeSocket();
    this.listener.closed(cause);
  }

  private receive(line: Line): void {
    const { command, params } = line;
    if (command === 'PING') this.send('PONG', params.at(-1) ?? '');
    if (command === 'ERROR') this.farewell = singleLine(params.at(-1) ?? '');
    if (command === 'PONG') {
      this.asking?.done();
      this.asking = undefined;
    }
    if (/^(\d+|FAIL)$/.test(command)) this.asking?.replies.push(line);
    this.listener.receive(line);
  }
}
