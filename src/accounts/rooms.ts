import PQueue from 'p-queue';
import { Backoff } from '../base/backoff.js';
import { messageOf } from '../base/errors.js';
import { RateLimited } from '../base/failures.js';
import type { Logger } from '../base/logger.js';
import { within } from '../base/time.js';
import type { RoomName } from '../store/room-names.js';
import type { Store } from '../store/store.js';
import type { Tenure } from '../store/tenure.js';

const LONGEST_RETRY_MS = 30_000;

/** How rooms are joined, for as long as one connection lasts. */
interface Session {
  resolve(name: string): Promise<string>;
  join(channel: string): Promise<void>;
  ended: AbortSignal;
}

interface RoomsOptions {
  account: string;
  store: Store;
  tenure: Tenure;
  log: Logger;
  onReady(channel: string): void;
}

/** An account's bridged rooms: which channel each configured name means, and whether it can be used yet. */
export class Rooms {
  /** The configured names, each with the time of the reload that added it, if one did. */
  private readonly listed = new Map<string, { since?: number }>();
  private readonly unbridgedListeners: ((channel: string) => void)[] = [];
  private readonly channels = new Map<string, string>();
  private readonly aliases = new Map<string, Set<string>>();
  /** By configured name. A room is usable once it has no entry. */
  private readonly obstacles = new Map<string, string>();
  private readonly sleepers = new Set<() => void>();
  private session: Session | undefined;
  private readonly joins = new PQueue({ concurrency: 4 });

  constructor(
    names: readonly string[],
    private readonly options: RoomsOptions,
  ) {
    for (const name of names) this.add(name);
  }

  async load(): Promise<void> {
    const { store, account } = this.options;
    this.learnAll(await store.read.roomNames.of(account));
  }

  learnAll(resolved: RoomName[]): void {
    for (const { name, channel } of resolved) this.learn(name, channel);
  }

  /** The name itself, until it has been resolved. */
  channelOf(name: string): string {
    return this.channels.get(name) ?? name;
  }

  namesOf(channel: string): string[] {
    return [channel, ...(this.aliases.get(channel) ?? [])];
  }

  isConfigured(name: string): boolean {
    return this.listed.has(name);
  }

  isBridged(channel: string): boolean {
    return this.namesOf(channel).some((name) => this.isConfigured(name));
  }

  get bridged(): string[] {
    return [...new Set([...this.listed.keys()].map((name) => this.channelOf(name)))];
  }

  bridgedSince(channel: string): number | undefined {
    const times = this.namesOf(channel).flatMap((name) =>
      this.listed.has(name) ? (this.listed.get(name)?.since ?? 0) : [],
    );
    return (times.length > 0 && Math.min(...times)) || undefined;
  }

  onUnbridged(listener: (channel: string) => void): void {
    this.unbridgedListeners.push(listener);
  }

  /** Joins the rooms that are new, in the running session. One that is gone is not left, and its lane runs out. */
  configure(names: readonly string[]): void {
    for (const name of names.filter((name) => !this.listed.has(name))) {
      this.add(name, Date.now());
      this.tryInSession(name);
    }
    const kept = new Set(names);
    for (const name of [...this.listed.keys()]) if (!kept.has(name)) this.remove(name);
  }

  obstacleTo(channel: string): string | undefined {
    return this.namesOf(channel)
      .map((name) => this.obstacles.get(name))
      .find(Boolean);
  }

  /** Resolves when every room has been tried once. Those that failed are retried until the session ends. */
  async prepare(session: Session): Promise<void> {
    this.session = session;
    await Promise.all(
      [...this.listed.keys()].map((name) => new Promise<void>((tried) => void this.keepTrying(name, session, tried))),
    );
  }

  rejoin(channel: string): void {
    for (const name of this.namesOf(channel)) {
      if (!this.isConfigured(name) || this.obstacles.has(name)) continue;
      this.obstacles.set(name, 'the account is no longer in the room');
      this.tryInSession(name);
    }
  }

  retryNow(): void {
    for (const wake of this.sleepers) wake();
  }

  private add(name: string, since?: number): void {
    this.listed.set(name, { since });
    this.obstacles.set(name, 'the room has not been joined yet');
  }

  private remove(name: string): void {
    const channel = this.channelOf(name);
    for (const names of [this.listed, this.obstacles, this.channels, this.aliases.get(channel)]) names?.delete(name);
    if (!this.isBridged(channel)) for (const listener of this.unbridgedListeners) listener(channel);
    this.options.onReady(channel);
  }

  private tryInSession(name: string): void {
    if (this.session) void this.keepTrying(name, this.session, () => {});
  }

  private learn(name: string, channel: string): void {
    if (!this.listed.has(name)) return;
    this.aliases.get(this.channelOf(name))?.delete(name);
    this.channels.set(name, channel);
    if (name !== channel) this.aliases.set(channel, (this.aliases.get(channel) ?? new Set<string>()).add(name));
  }

  private async join(name: string, session: Session): Promise<void> {
    const { store, account, tenure } = this.options;
    const channel = await session.resolve(name);
    if (channel === name) {
      this.learn(name, channel);
    } else {
      await store.write(async (transaction) => {
        await transaction.roomNames.resolve(account, name, channel, this.channelOf(name));
        transaction.tell({ of: 'revised' });
        // Inside the transaction, so that no later one can add to the old lane.
        this.learn(name, channel);
      }, tenure);
    }
    await session.join(channel);
  }

  private async keepTrying(name: string, session: Session, tried: () => void): Promise<void> {
    const { log, onReady } = this.options;
    const { ended: signal } = session;
    const backoff = new Backoff();
    let reported: string | undefined;
    const listing = this.listed.get(name);
    const isWanted = () => !signal.aborted && this.listed.get(name) === listing;
    while (isWanted()) {
      let wake = () => {};
      // Listening starts before the attempt, so that an invitation arriving during it is not missed.
      const woken = new Promise<void>((resolve) => {
        wake = resolve;
      });
      this.sleepers.add(wake);
      try {
        await this.joins.add(() => this.join(name, session), { signal });
        if (this.listed.get(name) !== listing) break;
        const isAdded = this.obstacles.delete(name) && listing?.since !== undefined;
        if (reported || isAdded) log.info(`${name} is bridged now`);
        onReady(this.channelOf(name));
        break;
      } catch (error) {
        tried();
        const cause = messageOf(error);
        if (isWanted() && !(error instanceof RateLimited) && cause !== reported) {
          log.warn(`${name} cannot be used yet, and its messages wait: ${cause}`);
          this.obstacles.set(name, cause);
          reported = cause;
        }
        await within(backoff.next(LONGEST_RETRY_MS, error), woken, signal);
      } finally {
        this.sleepers.delete(wake);
      }
    }
    tried();
  }
}
