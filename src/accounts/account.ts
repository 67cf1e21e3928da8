import { setMaxListeners } from 'node:events';
import { Backoff, pause, within } from '../adapter/backoff.js';
import {
  type Author,
  CORE_METHODS,
  type Context,
  type Download,
  type Logger,
  type State,
  type Voice,
} from '../adapter/contract.js';
import type { Capabilities, Connection } from '../adapter/define.js';
import { isRefusal, RateLimited, Refused, Unavailable } from '../adapter/failures.js';
import type { AccountConfig } from '../config/accounts.js';
import { messageOf } from '../protocol/errors.js';
import { ChannelType, type Login, LoginStatus, type Place, User } from '../protocol/resources.js';
import type { Store } from '../store/store.js';
import type { Tenure } from '../store/tenure.js';
import type { Elsewhere } from './elsewhere.js';
import { reserveLogin } from './logins.js';
import { Rooms } from './rooms.js';

const CONNECT_TIMEOUT_MS = 60_000;
const DISCONNECT_TIMEOUT_MS = 5000;
/** How long a slow room may keep the whole account from counting as online. */
const FIRST_JOINS_MS = 10_000;
const LONGEST_RETRY_MS = 30_000;
/** A refused login needs the operator. */
const LONGEST_RETRY_WHEN_REFUSED_MS = 300_000;
const STABLE_AFTER_MS = 60_000;
const LOCATE_MS = 3000;

type OwnContext =
  | 'account'
  | 'platform'
  | 'log'
  | 'stopped'
  | 'confirmTenure'
  | 'linkChanged'
  | 'lost'
  | 'bridged'
  | 'bridgedSince'
  | 'onUnbridged'
  | 'isBridged'
  | 'roomLost'
  | 'retryRooms';

interface Surroundings {
  sn: number;
  tenure: Tenure;
  store: Store;
  log: Logger;
  roomNames: string[];
  /** The account, or one of its rooms, can take deliveries now. */
  onUsable(channel?: string): void;
  /** The login's status or user has changed. */
  onLogin(before: Login): void;
}

/** One configured connection, kept up until it is stopped. Without a tenure it only stands for another node's. */
export class Account {
  readonly name: string;
  readonly rooms: Rooms;
  readonly tenure: Tenure;
  /** Known from the settings or an earlier run, even while offline. */
  user: User | undefined;
  private status: Login['status'] = LoginStatus.offline;
  private trouble = 'it has not connected yet';
  private elsewhere: Elsewhere | undefined;
  private opened: Connection | undefined;
  private endSession: ((cause: unknown) => void) | undefined;
  private onOnline: (() => void) | undefined;
  private supervision: Promise<void> | undefined;
  private readonly stopping = new AbortController();
  private readonly stopped = new AbortController();
  private readonly state: State;

  constructor(
    /** A reload replaces it only with one that makes the same connection. */
    public config: AccountConfig,
    private readonly surroundings: Surroundings,
  ) {
    const { store, log, roomNames, onUsable, tenure } = surroundings;
    this.name = config.name;
    this.tenure = tenure;
    setMaxListeners(0, this.stopped.signal);
    this.state = store.state(`login/${config.name}/${config.adapter.name}`, tenure);
    this.rooms = new Rooms(roomNames, { account: config.name, store, tenure, log, onReady: onUsable });
  }

  get connection(): Connection {
    if (!this.opened) throw new Error(`the account ${this.name} has not been opened`);
    return this.opened;
  }

  get capabilities(): Capabilities {
    return this.config.adapter.capabilities;
  }

  get isOnline(): boolean {
    return this.status === LoginStatus.online;
  }

  get isInStore(): boolean {
    return this.opened?.client.postWithin !== undefined;
  }

  /** Whether what is written while it is away never crosses. A platform that calls Roomspan finds any node. */
  get missesMessages(): boolean {
    const { history, receives = true } = this.capabilities;
    return receives && !history && !this.opened?.client.routes;
  }

  get isStopped(): boolean {
    return this.stopping.signal.aborted;
  }

  /** Whether this node is the one to answer for it. */
  get isHere(): boolean {
    return this.tenure.isHeld && !this.isStopped;
  }

  get presence(): Elsewhere['presence'] {
    return { status: this.status, user: this.user, features: this.features, trouble: this.trouble };
  }

  get login(): Login {
    const { adapter, platform } = this.config;
    const { sn } = this.surroundings;
    return { sn, status: this.status, adapter: adapter.name, platform, user: this.user, features: this.features };
  }

  get features(): string[] {
    return this.elsewhere?.presence.features ?? this.config.adapter.features.filter((feature) => this.can(feature));
  }

  get internalPrefix(): string {
    return `internal:${this.config.platform}/${this.user?.id}/`;
  }

  can(feature: string): boolean {
    if (CORE_METHODS.some((method) => method === feature)) return true;
    return this.config.adapter.features.includes(feature) && !this.opened?.client.lacks?.(feature);
  }

  /** Whether the relay hands the platform such a change as it is. Another Roomspan has fallbacks of its own. */
  carries(method: string): boolean {
    return this.can(method) || (this.opened?.client.isPeer?.() ?? false);
  }

  /** Never fails: no message is held up for want of its channel's name. */
  async locate(channel: string): Promise<Place> {
    const lookup = (this.elsewhere ?? this.connection.client).locate?.(channel);
    const place = lookup && (await within(LOCATE_MS, lookup).catch(() => undefined));
    return place ?? { channel: { id: channel, type: ChannelType.text } };
  }

  async voice(channel: string, author: Author | undefined, earlier?: string): Promise<Voice> {
    const replies = this.capabilities.replies === 'native';
    return (
      (await this.connection.client.voice?.(channel, author, earlier)) ?? { id: 'bot', showsAuthor: false, replies }
    );
  }

  async download(path: string): Promise<Download> {
    const { client } = this.connection;
    if (client.download && !this.tenure.isHeld) {
      if (!this.elsewhere) throw new Unavailable(`no node has the account ${this.name} at the moment`);
      return this.elsewhere.download(path);
    }
    const opened = client.download?.(path);
    if (!opened) throw new Refused('not_found', 'there is no such file');
    return opened;
  }

  /** Why nothing can be sent to the channel now, if that is so. */
  obstacleTo(channel?: string): string | undefined {
    if (!this.isOnline) return `the account ${this.name} is offline: ${this.trouble}`;
    return channel === undefined || this.elsewhere ? undefined : this.rooms.obstacleTo(channel);
  }

  /** Takes on how the account is on the node that has it, if one does. */
  follow(elsewhere: Elsewhere | undefined): void {
    this.elsewhere = elsewhere;
    this.status = elsewhere?.presence.status ?? LoginStatus.offline;
    this.trouble = elsewhere?.presence.trouble ?? 'no node has it at the moment';
    this.user = elsewhere?.presence.user ?? this.user;
  }

  async open(services: Omit<Context, OwnContext>): Promise<void> {
    const { configured } = this.config;
    const selfId = configured.selfId?.(this.name);
    const stored = await this.state.get('user', User);
    this.user = selfId === undefined || stored?.id === selfId ? stored : { id: selfId };
    await this.rooms.load();
    this.opened = await configured.open({
      ...services,
      account: this.name,
      platform: this.config.platform,
      log: this.surroundings.log,
      stopped: this.stopped.signal,
      confirmTenure: () => this.tenure.confirm(),
      linkChanged: (up) => this.linkChanged(up),
      lost: (cause) => this.endSession?.(cause),
      bridged: () => this.rooms.bridged,
      bridgedSince: (channel) => this.rooms.bridgedSince(channel),
      onUnbridged: (listener) => this.rooms.onUnbridged(listener),
      isBridged: (channel) => this.rooms.isBridged(channel),
      roomLost: (channel) => this.rooms.rejoin(channel),
      retryRooms: () => this.rooms.retryNow(),
    });
  }

  /** Resolves when the account is first online, which may be never. */
  start(): Promise<void> {
    return new Promise((resolve) => {
      this.onOnline = resolve;
      this.supervision = this.supervise();
    });
  }

  async stop(cause = 'Roomspan is stopping'): Promise<void> {
    this.stopping.abort(cause);
    // What it still holds can no longer be stored.
    if (!this.tenure.isHeld) this.stopped.abort();
    await this.supervision;
    this.stopped.abort();
  }

  private change(status: Login['status'], user = this.user): void {
    const before = this.login;
    [this.status, this.user] = [status, user];
    if (status !== before.status || user?.id !== before.user?.id) this.surroundings.onLogin(before);
  }

  private linkChanged(up: boolean): void {
    if (up && this.status === LoginStatus.reconnecting) this.goOnline();
    if (up || !this.isOnline) return;
    this.change(LoginStatus.reconnecting);
    this.trouble = 'the connection broke';
    this.surroundings.log.warn('the connection broke; reconnecting');
  }

  private goOnline(): void {
    this.change(LoginStatus.online);
    this.surroundings.log.info(`online as ${this.user?.name ?? this.user?.id}`);
    this.surroundings.onUsable();
    this.onOnline?.();
  }

  private async connect(signal: AbortSignal): Promise<void> {
    const { client } = this.connection;
    const { loginsPerDay } = this.capabilities;
    const waitMs = loginsPerDay ? await reserveLogin(this.state, loginsPerDay) : 0;
    if (waitMs > 0) throw new RateLimited(waitMs);
    // Or a node that is cut off would push the new owner's connection out.
    await this.tenure.confirm();
    signal.throwIfAborted();
    const user = await within(CONNECT_TIMEOUT_MS, client.connect(signal), signal);
    if (!user) throw new Unavailable('connecting took too long');
    this.change(this.status, user);
    await this.state.set('user', user);
    await within(FIRST_JOINS_MS, this.rooms.prepare(client, signal), signal);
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
    await within(DISCONNECT_TIMEOUT_MS, this.connection.client.disconnect()).catch((error: unknown) =>
      this.surroundings.log.warn(`disconnecting failed: ${messageOf(error)}`),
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
      const longestMs = this.capabilities.longestReconnectMs ?? LONGEST_RETRY_MS;
      const waitMs = backoff.next(isRefusal(cause) ? LONGEST_RETRY_WHEN_REFUSED_MS : longestMs, cause);
      this.surroundings.log.warn(`not connected, next try in ${Math.ceil(waitMs / 1000)} s: ${this.trouble}`);
      await pause(waitMs, signal);
    }
  }
}
