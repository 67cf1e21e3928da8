import { isDeepStrictEqual } from 'node:util';
import type { WebSocket } from 'ws';
import { z } from 'zod';
import { messageOf } from '../base/errors.js';
import { within } from '../base/time.js';
import { type Caller, covers } from '../config/server.js';
import { parseJson } from '../protocol/json.js';
import type { Greeting } from '../protocol/origin.js';
import { readBody } from '../protocol/params.js';
import { CloseCode, Frame, Opcode } from '../protocol/signals.js';
import type { ServerDependencies } from './dependencies.js';
import { metaFor } from './satori.js';

export interface Deadlines {
  identifyMs: number;
  /** Clients ping every 10 s. */
  pingMs: number;
  /** How long a client may leave what it was sent unread. */
  readMs: number;
}

export const DEADLINES: Deadlines = { identifyMs: 10_000, pingMs: 30_000, readMs: 10_000 };

/** With this much unsent, nothing more is queued until it has gone. */
const HIGH_WATER = 64 * 1024;
/** A large frame gets the time that this rate, in bytes per millisecond, needs beyond the deadline. */
const SLOWEST_READ = 200;

const sn = z.int().optional();
const Identify = z.object({ token: z.string().optional(), sn, sequence: sn });

/** One client of the event stream. It is fed from the store at its own pace, so a backlog costs no memory. */
export class Subscriber {
  private caller: Caller | undefined;
  private token: string | undefined;
  private proxied: string[] = [];
  private deadline: NodeJS.Timeout;
  private readonly closed = new AbortController();
  private wake = () => {};

  constructor(
    private readonly socket: WebSocket,
    private readonly dependencies: ServerDependencies,
    private readonly deadlines: Deadlines,
  ) {
    this.deadline = this.closeAfter(deadlines.identifyMs, CloseCode.noIdentify, 'IDENTIFY');
    // The library closes the connection itself, with the code that fits.
    socket.on('error', () => this.end());
    socket.on('close', () => this.end());
    socket.on('message', (data) => this.receive(String(data)));
  }

  /** After a reload: ends the stream of a token that is gone or sees other accounts, and tells of new `proxy_urls`. */
  review(): void {
    if (!this.caller || this.closed.signal.aborted) return;
    const { access, media } = this.dependencies;
    const holder = access.holderOf(this.token);
    if (!holder) {
      this.close(CloseCode.badToken, 'the token is no longer valid');
    } else if (!isDeepStrictEqual(holder.accounts, this.caller.accounts)) {
      this.close(CloseCode.stopping, "the token's accounts have changed; connect again with your last sn");
    } else if (!isDeepStrictEqual(media.proxied, this.proxied)) {
      this.proxied = media.proxied;
      this.socket.send(JSON.stringify({ op: Opcode.meta, body: { proxy_urls: this.proxied } }));
    }
  }

  private closeAfter(ms: number, code: number, signal: string): NodeJS.Timeout {
    return setTimeout(() => this.close(code, `no ${signal} came within ${ms / 1000} s`), ms);
  }

  private end(): void {
    clearTimeout(this.deadline);
    this.closed.abort();
    this.wake();
  }

  private close(code: number, reason: string): void {
    this.end();
    // A close frame holds 123 bytes of text.
    this.socket.close(code, reason.replace(/[^ -~]/g, '?').slice(0, 123));
  }

  private receive(text: string): void {
    if (this.closed.signal.aborted) return;
    try {
      const { op, body } = readBody(Frame, parseJson(text));
      if (op === Opcode.identify && !this.caller) this.identify(readBody(Identify, body));
      if (op !== Opcode.ping || !this.caller) return;
      this.deadline.refresh();
      // A client that pings and never reads must not pile up answers.
      if (this.socket.bufferedAmount < HIGH_WATER) this.socket.send(JSON.stringify({ op: Opcode.pong, body: {} }));
    } catch (error) {
      this.close(CloseCode.badFrame, messageOf(error));
    }
  }

  private identify({ token, sn, sequence }: z.infer<typeof Identify>): void {
    this.token = token;
    this.caller = this.dependencies.access.holderOf(token);
    if (!this.caller) {
      this.close(CloseCode.badToken, 'the token is missing or wrong');
      return;
    }
    clearTimeout(this.deadline);
    this.deadline = this.closeAfter(this.deadlines.pingMs, CloseCode.noPing, 'PING');
    this.feed(this.caller, sn ?? sequence).catch((error: unknown) => this.close(CloseCode.fault, messageOf(error)));
  }

  private async feed(caller: Caller, lastSeen: number | undefined): Promise<void> {
    const { journal, relay } = this.dependencies;
    const { signal } = this.closed;
    const newest = await journal.newest();
    const meta = metaFor(caller, this.dependencies);
    this.proxied = meta.proxy_urls;
    // A number from the future is of another database. satori-python writes -1 for none.
    let cursor = lastSeen === undefined || lastSeen < 0 ? newest : Math.min(lastSeen, newest);
    const greeting: Greeting = { relay, sn: newest, missed: cursor < newest && (await journal.hasLostAfter(cursor)) };
    this.socket.send(JSON.stringify({ op: Opcode.ready, body: { ...meta, _roomspan: greeting } }));

    const leave = journal.admit({ hears: (account) => covers(caller, account), wake: () => this.wake() });
    try {
      while (!signal.aborted) {
        const woken = new Promise<void>((resolve) => {
          this.wake = resolve;
        });
        const events = await journal.after(cursor);
        if (events.length === 0) await woken;
        for (const event of events) {
          cursor = event.sn;
          // READY has told how the logins are now.
          const isPast = event.sn <= newest && (event.isLogin || journal.hasExpired(event));
          const body = isPast || signal.aborted ? undefined : journal.render(event, caller);
          if (body) await this.send(`{"op":${Opcode.event},"body":${body}}`);
        }
        // A long replay leaves room for everything else.
        await new Promise(setImmediate);
      }
    } finally {
      leave();
    }
  }

  private async send(frame: string): Promise<void> {
    const flushed = new Promise<true>((resolve) => this.socket.send(frame, () => resolve(true)));
    const unsent = this.socket.bufferedAmount;
    if (unsent < HIGH_WATER) return;
    const { signal } = this.closed;
    if ((await within(this.deadlines.readMs + unsent / SLOWEST_READ, flushed, signal)) || signal.aborted) return;
    this.close(CloseCode.notReading, 'the client has stopped reading; connect again with its last sn');
  }
}
