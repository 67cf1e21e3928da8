import PQueue from 'p-queue';
import { Backoff, within } from '../adapter/backoff.js';
import type { Client, Logger } from '../adapter/contract.js';
import { RateLimited } from '../adapter/failures.js';
import { messageOf } from '../protocol/errors.js';
import type { Store } from '../store/store.js';

const LONGEST_RETRY_MS = 30_000;

interface Surroundings {
  account: string;
  store: Store;
  log: Logger;
  onReady(channel: string): void;
}

/** An account's bridged rooms: which channel each configured name means, and whether it can be used yet. */
export class Rooms {
  private readonly channels = new Map<string, string>();
  private readonly aliases = new Map<string, Set<string>>();
  /** By configured name. A room is usable once it has no entry. */
  private readonly obstacles = new Map<string, string>();
  private readonly sleepers = new Set<() => void>();
  private session: { client: Client; signal: AbortSignal } | undefined;
  private readonly joins = new PQueue({ concurrency: 4 });

  constructor(
    private readonly names: readonly string[],
    private readonly surroundings: Surroundings,
  ) {
    for (const name of names) this.obstacles.set(name, 'the room has not been joined yet');
  }

  async load(): Promise<void> {
    const { store, account } = this.surroundings;
    for (const { name, channel } of await store.read.roomNames.of(account)) {
      if (this.obstacles.has(name)) this.learn(name, channel);
    }
  }

  /** The name itself, until it has been resolved. */
  channelOf(name: string): string {
    return this.channels.get(name) ?? name;
  }

  namesOf(channel: string): string[] {
    return [channel, ...(this.aliases.get(channel) ?? [])];
  }

  isConfigured(name: string): boolean {
    return this.obstacles.has(name) || this.channels.has(name);
  }

  isBridged(channel: string): boolean {
    return this.namesOf(channel).some((name) => this.isConfigured(name));
  }

  get bridged(): string[] {
    return [...new Set(this.names.map((name) => this.channelOf(name)))];
  }

  obstacleTo(channel: string): string | undefined {
    return this.namesOf(channel)
      .map((name) => this.obstacles.get(name))
      .find(Boolean);
  }

  /** Resolves when every room has been tried once. Those that failed are retried until the signal fires. */
  async prepare(client: Client, signal: AbortSignal): Promise<void> {
    this.session = { client, signal };
    await Promise.all(
      this.names.map((name) => new Promise<void>((tried) => void this.keepTrying(name, client, signal, tried))),
    );
  }

  rejoin(channel: string): void {
    for (const name of this.namesOf(channel)) {
      if (!this.isConfigured(name) || this.obstacles.has(name)) continue;
      this.obstacles.set(name, 'the account is no longer in the room');
      if (this.session) void this.keepTrying(name, this.session.client, this.session.signal, () => {});
    }
  }

  retryNow(): void {
    for (const wake of this.sleepers) wake();
  }

  private learn(name: string, channel: string): void {
    this.aliases.get(this.channelOf(name))?.delete(name);
    this.channels.set(name, channel);
    if (name !== channel) this.aliases.set(channel, (this.aliases.get(channel) ?? new Set<string>()).add(name));
  }

  private async join(name: string, client: Client, signal: AbortSignal): Promise<void> {
    const { store, account } = this.surroundings;
    const channel = (await client.resolve?.(name)) ?? name;
    if (channel === name) {
      this.learn(name, channel);
    } else {
      await store.write(async (transaction) => {
        await transaction.roomNames.resolve(account, name, channel, this.channelOf(name));
        // Inside the transaction, so that no later one can add to the old lane.
        this.learn(name, channel);
      });
    }
    await client.join?.(channel, signal);
  }

  private async keepTrying(name: string, client: Client, signal: AbortSignal, tried: () => void): Promise<void> {
    const { log, onReady } = this.surroundings;
    const backoff = new Backoff();
    let reported: string | undefined;
    while (!signal.aborted) {
      let wake = () => {};
      // Listening starts before the attempt, so that an invitation arriving during it is not missed.
      const woken = new Promise<void>((resolve) => {
        wake = resolve;
      });
      this.sleepers.add(wake);
      try {
        await this.joins.add(() => this.join(name, client, signal), { signal });
        this.obstacles.delete(name);
        if (reported) log.info(`${name} is bridged now`);
        onReady(this.channelOf(name));
        break;
      } catch (error) {
        tried();
        const cause = messageOf(error);
        if (!signal.aborted && !(error instanceof RateLimited) && cause !== reported) {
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
