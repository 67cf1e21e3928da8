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
import type { AccountIntake } from './intake.js';
import { reserveLogin } from './login-limit.js';
import type { Rooms } from './rooms.js';

const CONNECT_TIMEOUT_MS = 60_000;
const DISCONNECT_TIMEOUT_MS = 5000;
/** How long a slow room may keep the whole account from counting as online. */
const FIRST_JOINS_MS = 10_000;
const LONGEST_RETRY_MS = 30_000;
/** A refused login needs the operator. */
const LONGEST_RETRY_WHEN_REFUSED_MS = 300_000;
const STABLE_AFTER_MS = 60_000;

interface SupervisorOptions {
  opened(): Connection & { intake: AccountIntake };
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
  private readonly connectListeners: ((ended: AbortSignal) => void)[] = [];
  private readonly stopping = new AbortController();

  constructor(private readonly options: SupervisorOptions) {}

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

  onConnected(listener: (ended: AbortSignal) => void): void {
    this.connectListeners.push(listener);
  }

  lost(cause: unknown): void {
    this.endSession?.(cause);
  }

  linkChanged(up: boolean): void {
    if (up && this.status === LoginStatus.reconnecting) this.goOnline();
    if (up || this.status !== LoginStatus.online) return;
    this.change(LoginStatus.reconnecting);
    this.trouble = 'the connection broke';
    this.options.log.warn('the connection broke; reconnecting');
  }

  private change(status: Login['status'], user = this.user): void {
    const before = { status: this.status, user: this.user };
    [this.status, this.user] = [status, user];
    if (status !== before.status || user?.id !== before.user?.id) this.options.onChange(before);
  }

  private goOnline(): void {
    this.change(LoginStatus.online);
    this.options.log.info(`online as ${this.user?.name ?? this.user?.id}`);
    this.options.onUsable();
    this.onOnline?.();
  }

  private async connect(signal: AbortSignal): Promise<void> {
    const { client, history, intake } = this.options.opened();
    const { loginsPerDay } = this.options.capabilities;
    const waitMs = loginsPerDay ? await reserveLogin(this.options.state, loginsPerDay) : 0;
    if (waitMs > 0) throw new RateLimited(waitMs);
    // Or a node that is cut off would push the new owner's connection out.
    await this.options.tenure.confirm();
    signal.throwIfAborted();
    intake.beginSession(history, signal);
    const user = await within(CONNECT_TIMEOUT_MS, client.connect(signal), signal);
    if (!user) throw new Unavailable('connecting took too long');
    this.change(this.status, user);
    await this.options.state.set('user', user);
    signal.throwIfAborted();
    for (const listener of this.connectListeners) listener(signal);
    const joins = this.options.rooms.prepare({
      resolve: async (name) => (await client.resolve?.(name)) ?? name,
      join: (channel) => intake.join(client, channel, signal),
      ended: signal,
    });
    await within(FIRST_JOINS_MS, joins, signal);
    if (signal.aborted) return;
    intake.endFirstJoins();
    this.goOnline();
  }

  private async disconnect(): Promise<void> {
    const { client, intake } = this.options.opened();
    try {
      await client.disconnect?.();
    } finally {
      await intake.drain();
    }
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
    await within(DISCONNECT_TIMEOUT_MS, this.disconnect()).catch((error: unknown) =>
      this.options.log.warn(`disconnecting failed: ${messageOf(error)}`),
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
      const longestMs = this.options.capabilities.longestReconnectMs ?? LONGEST_RETRY_MS;
      const waitMs = backoff.next(isRefusal(cause) ? LONGEST_RETRY_WHEN_REFUSED_MS : longestMs, cause);
      this.options.log.warn(`not connected, next try in ${Math.ceil(waitMs / 1000)} s: ${this.trouble}`);
      await pause(waitMs, signal);
    }
  }
}
