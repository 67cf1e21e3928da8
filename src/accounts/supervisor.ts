import { setMaxListeners } from 'node:events';
import type { State } from '../adapter/contract.js';
import type { Capabilities, Connection } from '../adapter/define.js';
import { Backoff } from '../base/backoff.js';
import { messageOf } from '../base/errors.js';
import { isRefusal, RateLimited, Unavailable } from '../base/failures.js';
import type { Logger } from '../base/logger.js';
import { pause, within } from '../base/time.js';
import { type Login, LoginStatus, type User } from '../protocol/resources.js';
import type { Tenure } from '../store/tenure.js';
import { reserveLogin } from './logins.js';
import type { Rooms } from './rooms.js';

const CONNECT_TIMEOUT_MS = 60_000;
const DISCONNECT_TIMEOUT_MS = 5000;
/** How long a slow room may keep the whole account from counting as online. */
const FIRST_JOINS_MS = 10_000;
const LONGEST_RETRY_MS = 30_000;
/** A refused login needs the operator. */
const LONGEST_RETRY_WHEN_REFUSED_MS = 300_000;
const STABLE_AFTER_MS = 60_000;

interface Parts {
  connection(): Connection;
  capabilities: Capabilities;
  rooms: Rooms;
  state: State;
  tenure: Tenure;
  log: Logger;
  onUsable(): void;
  /** Is given what the two were before one of them changed. */
  onChange(before: Pick<Login, 'status' | 'user'>): void;
}

/** Keeps one account connected until it is stopped. */
export class Supervisor {
  status: Login['status'] = LoginStatus.offline;
  /** Known from the settings or an earlier run, even while offline. */
  user: User | undefined;
  trouble = 'it has not connected yet';
  private endSession: ((cause: unknown) => void) | undefined;
  private onOnline: (() => void) | undefined;
  private supervision: Promise<void> | undefined;
  private readonly stopping = new AbortController();

  constructor(private readonly parts: Parts) {}

  get isStopped(): boolean {
    return this.stopping.signal.aborted;
  }

  /** Resolves when the account is first online, which may be never. */
  start(): Promise<void> {
    return new Promise((resolve) => {
      this.onOnline = resolve;
      this.supervision = this.supervise();
    });
  }

  async stop(cause: string): Promise<void> {
    this.stopping.abort(cause);
    await this.supervision;
  }

  lost(cause: unknown): void {
    this.endSession?.(cause);
  }

  linkChanged(up: boolean): void {
    if (up && this.status === LoginStatus.reconnecting) this.goOnline();
    if (up || this.status !== LoginStatus.online) return;
    this.change(LoginStatus.reconnecting);
    this.trouble = 'the connection broke';
    this.parts.log.warn('the connection broke; reconnecting');
  }

  private change(status: Login['status'], user = this.user): void {
    const before = { status: this.status, user: this.user };
    [this.status, this.user] = [status, user];
    if (status !== before.status || user?.id !== before.user?.id) this.parts.onChange(before);
  }

  private goOnline(): void {
    this.change(LoginStatus.online);
    this.parts.log.info(`online as ${this.user?.name ?? this.user?.id}`);
    this.parts.onUsable();
    this.onOnline?.();
  }

  private async connect(signal: AbortSignal): Promise<void> {
    const { client } = this.parts.connection();
    const { loginsPerDay } = this.parts.capabilities;
    const waitMs = loginsPerDay ? await reserveLogin(this.parts.state, loginsPerDay) : 0;
    if (waitMs > 0) throw new RateLimited(waitMs);
    // Or a node that is cut off would push the new owner's connection out.
    await this.parts.tenure.confirm();
    signal.throwIfAborted();
    const user = await within(CONNECT_TIMEOUT_MS, client.connect(signal), signal);
    if (!user) throw new Unavailable('connecting took too long');
    this.change(this.status, user);
    await this.parts.state.set('user', user);
    await within(FIRST_JOINS_MS, this.parts.rooms.prepare(client, signal), signal);
    if (!signal.aborted) this.goOnline();
  }

  /** Gives the cause of the session's end. */
  private async runSession(): Promise<unknown> {
    const session = new AbortController();
    setMaxListeners(0, session.signal);
    const ended = new Promise<unknown>((resolve) => {
      this.endSession = resolve;
      this.connect(session.signal).catch(resolve);
    });
    const cause = await within(Number.POSITIVE_INFINITY, ended, this.stopping.signal);
    session.abort();
    this.change(LoginStatus.offline);
    this.trouble = this.stopping.signal.aborted ? String(this.stopping.signal.reason) : messageOf(cause);
    await within(DISCONNECT_TIMEOUT_MS, this.parts.connection().client.disconnect()).catch((error: unknown) =>
      this.parts.log.warn(`disconnecting failed: ${messageOf(error)}`),
    );
    return cause;
  }

  private async supervise(): Promise<void> {
    const { signal } = this.stopping;
    const backoff = new Backoff();
    while (!signal.aborted) {
      this.change(LoginStatus.connecting);
      const startedAt = Date.now();
      const cause = await this.runSession();
      if (signal.aborted) return;
      if (Date.now() - startedAt > STABLE_AFTER_MS) backoff.reset();
      const longestMs = this.parts.capabilities.longestReconnectMs ?? LONGEST_RETRY_MS;
      const waitMs = backoff.next(isRefusal(cause) ? LONGEST_RETRY_WHEN_REFUSED_MS : longestMs, cause);
      this.parts.log.warn(`not connected, next try in ${Math.ceil(waitMs / 1000)} s: ${this.trouble}`);
      await pause(waitMs, signal);
    }
  }
}
