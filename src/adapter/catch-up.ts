import { z } from 'zod';
import { messageOf } from '../protocol/errors.js';
import type { PlatformEvent } from '../protocol/events.js';
import { Backoff, pause, within } from './backoff.js';
import { type Chronicle, Reading } from './chronicle.js';
import type { Context } from './contract.js';
import { isRefusal, PlatformFailure } from './failures.js';
import type { Inbox } from './inbox.js';
import { CLOCK_MARGIN_MS } from './servers.js';

/** A cursor that lags only has messages read again, which the core then drops. */
const SAVE_AFTER_MS = 2000;
const LONGEST_RETRY_MS = 15_000;
const Followed = z.array(z.string());

/** Hands the core what happened in the bridged rooms while the account was away, ahead of their live events. */
export class CatchUp {
  /** All messages up to these are stored. */
  private readonly cursors = new Map<string, string>();
  private readonly unsaved = new Set<string>();
  /** The rooms whose gap has not been read in this session. */
  private behind = new Set<string>();
  private session = new AbortController();
  private saving: NodeJS.Timeout | undefined;

  constructor(
    private readonly context: Context,
    private readonly inbox: Inbox,
    private readonly chronicle: Chronicle,
  ) {}

  /** Call it before the session's first live event. Reading starts once `ready` has resolved. */
  begin(ready: Promise<unknown> = Promise.resolve()): void {
    this.session.abort();
    this.session = new AbortController();
    const { signal } = this.session;
    const channels = this.context.catchUpLimit > 0 ? this.context.bridged() : [];
    const behind = new Set(channels);
    const prepared = within(Infinity, ready, signal).then(() =>
      this.patiently('', signal, () => this.follow(channels)),
    );
    prepared.catch(() => {});
    this.behind = behind;
    for (const channel of channels) {
      void this.inbox.add(channel, async () => {
        try {
          if (!(await prepared).has(channel)) await this.readGap(channel, signal);
        } catch (error) {
          if (
            signal.aborted ||
            !(await ready.then(
              () => true,
              () => false,
            ))
          )
            return undefined;
          this.context.log.warn(`${channel}: what was missed cannot be read: ${messageOf(error)}`);
        }
        behind.delete(channel);
        return undefined;
      });
    }
  }

  /**
   * Hands over a new message of the room, or of one of its threads. If the session ends before the gap has been read,
   * the message is left for the next one to find in history, in its place.
   */
  take(channel: string, id: string, convert: () => Promise<PlatformEvent | undefined>): void {
    const { behind, inbox } = this;
    void inbox.add(channel, async () => (behind.has(channel) ? undefined : convert()));
    if (this.cursors.has(channel) || behind.has(channel))
      void inbox.add(channel, async () => void (behind.has(channel) || this.advance(channel, id)));
  }

  async stop(): Promise<void> {
    this.session.abort();
    await this.inbox.drained();
    await this.save();
  }

  private advance(channel: string, id: string): void {
    const cursor = this.cursors.get(channel);
    if (cursor && !this.chronicle.isLater(id, cursor)) return;
    this.cursors.set(channel, id);
    this.unsaved.add(channel);
    this.saving ??= setTimeout(() => this.save().catch(() => {}), SAVE_AFTER_MS).unref();
  }

  private async save(): Promise<void> {
    clearTimeout(this.saving);
    this.saving = undefined;
    const channels = [...this.unsaved];
    this.unsaved.clear();
    await Promise.all(
      channels.map((channel) => this.context.state.set(`cursor/${channel}`, this.cursors.get(channel))),
    );
  }

  /** A room that was not bridged at the last start, or ever, begins from now. Gives those rooms. */
  private async follow(channels: string[]): Promise<Set<string>> {
    const fresh = new Set<string>();
    const { state } = this.context;
    const before = new Set(await state.get('followed', Followed));
    const now = this.chronicle.idAt(Date.now());
    for (const channel of channels.filter((channel) => !this.cursors.has(channel))) {
      const stored = before.has(channel) ? await state.get(`cursor/${channel}`, z.string()) : undefined;
      this.cursors.set(channel, stored ?? now);
      if (stored) continue;
      this.unsaved.add(channel);
      fresh.add(channel);
    }
    await this.save();
    await state.set('followed', channels);
    return fresh;
  }

  /** Tries again until it works, is refused, or the session ends. */
  private async patiently<T>(channel: string, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    for (const backoff = new Backoff(); ; ) {
      signal.throwIfAborted();
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof PlatformFailure) || isRefusal(error)) throw error;
        if (backoff.failures === 1) this.context.log.warn(`${channel}: catching up waits: ${messageOf(error)}`);
        await pause(backoff.next(LONGEST_RETRY_MS, error), signal);
      }
    }
  }

  private async readGap(hub: string, signal: AbortSignal): Promise<void> {
    const cursor = this.cursors.get(hub);
    if (!cursor) return;
    const { chronicle } = this;
    // A thread is read after its room, so its newest message may be later than one that the room has not handed over.
    const safe = chronicle.idAt(Date.now() - CLOCK_MARGIN_MS);
    const reached: string[] = [];
    for (const channel of [hub, ...(chronicle.threadsOf?.(hub) ?? [])]) {
      const reading = new Reading(this.context, chronicle, channel, (work) => this.patiently(channel, signal, work));
      const last = await reading.from(cursor);
      reached.push(channel === hub || chronicle.isLater(safe, last) ? last : safe);
    }
    for (const id of reached) this.advance(hub, id);
  }
}
