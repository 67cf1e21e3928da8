import { z } from 'zod';
import { messageOf } from '../protocol/errors.js';
import type { PlatformEvent } from '../protocol/events.js';
import { within } from './backoff.js';
import { type Chronicle, Reading } from './chronicle.js';
import type { Context } from './contract.js';
import { Cursors } from './cursors.js';
import type { Inbox } from './inbox.js';
import { patiently } from './patience.js';
import { CLOCK_MARGIN_MS } from './servers.js';

/** Hands the core what happened in the bridged rooms while the account was away, ahead of their live events. */
export class CatchUp {
  private readonly cursors: Cursors<string>;
  /** The rooms whose gap has not been read in this session. */
  private behind = new Set<string>();
  private session = new AbortController();

  constructor(
    private readonly context: Context,
    private readonly inbox: Inbox,
    private readonly chronicle: Chronicle,
  ) {
    this.cursors = new Cursors(context, z.string());
  }

  /** Call it before the session's first live event. Reading starts once `ready` has resolved. */
  begin(ready: Promise<unknown> = Promise.resolve()): void {
    this.session.abort();
    this.session = new AbortController();
    const { signal } = this.session;
    const isReady = within(Infinity, ready, signal).then(
      () => true,
      () => false,
    );
    const behind = new Set(this.context.catchUpLimit > 0 ? this.context.bridged() : []);
    const now = this.chronicle.idAt(Date.now());
    this.behind = behind;
    this.cursors.loaded().catch(() => {});
    for (const channel of behind) {
      void this.inbox.add(channel, async () => {
        try {
          if (!(await isReady)) return undefined;
          await this.readGap(channel, now, signal);
        } catch (error) {
          if (signal.aborted) return undefined;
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
    void inbox.add(channel, async () => void (behind.has(channel) || (await this.advance(channel, id))));
  }

  async stop(): Promise<void> {
    this.session.abort();
    await this.inbox.drained();
    await this.cursors.save();
  }

  private async advance(channel: string, id: string): Promise<void> {
    const cursor = await this.cursors.get(channel);
    if (cursor && this.chronicle.isLater(id, cursor)) this.cursors.advance(channel, id);
  }

  private async readGap(hub: string, now: string, signal: AbortSignal): Promise<void> {
    const { chronicle, context, cursors } = this;
    const insist = <T>(read: () => Promise<T>) => patiently(read, signal, context.log);
    const cursor = await insist(() => cursors.get(hub));
    if (!cursor) return insist(() => cursors.start(hub, now));
    // A thread is read after its room, so its newest message may be later than one that the room has not handed over.
    const safe = chronicle.idAt(Date.now() - CLOCK_MARGIN_MS);
    const reached: string[] = [];
    await insist(() => context.sendsSettled(hub));
    for (const channel of [hub, ...(chronicle.threadsOf?.(hub) ?? [])]) {
      const last = await new Reading(context, chronicle, channel, insist).from(cursor);
      reached.push(channel === hub || chronicle.isLater(safe, last) ? last : safe);
    }
    for (const id of reached) await this.advance(hub, id);
  }
}
