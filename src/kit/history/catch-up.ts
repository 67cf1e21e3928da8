import type { z } from 'zod';
import type { Context } from '../../adapter/contract.js';
import { messageOf } from '../../base/errors.js';
import { within } from '../../base/time.js';
import type { PlatformEvent } from '../../protocol/events.js';
import { Cursors } from './cursors.js';
import type { Inbox } from './inbox.js';
import { patiently } from './patience.js';

/** Repeats a read, or the storing of an event, until it works or the session ends. */
export type Insist = <T>(work: () => Promise<T>) => Promise<T>;

/** How a platform's history is read. A `Mark` is what a live message tells of its place in it. */
export interface Gaps<Cursor, Mark> {
  cursor: z.ZodType<Cursor>;
  /** Where a newly bridged room begins. */
  now(channel: string): Promise<Cursor>;
  /** Hands the core what came after the cursor, and gives the next one. */
  read(channel: string, cursor: Cursor, insist: Insist): Promise<Cursor>;
  past(cursor: Cursor, mark: Mark): Cursor;
}

/** Hands the core what happened in the bridged rooms while the account was away, ahead of their live events. */
export class CatchUp<Cursor, Mark> {
  private readonly cursors: Cursors<Cursor>;
  /** The rooms whose gap has not been read in this session. */
  private behind = new Set<string>();
  private followed = new Set<string>();
  /** The rooms for which `follow` has been called in this session, and has not failed. */
  private begun = new Set<string>();
  private readonly polled = new Set<string>();
  private readonly troubles = new Map<string, string>();
  private session = new AbortController();

  constructor(
    private readonly context: Context,
    private readonly inbox: Inbox,
    private readonly gaps: Gaps<Cursor, Mark>,
  ) {
    this.cursors = new Cursors(context, gaps.cursor);
    context.onUnbridged((channel) => {
      this.behind.delete(channel);
      this.followed.delete(channel);
      this.begun.delete(channel);
    });
  }

  /** Call it before the session's first live event. From then on a bridged room's messages wait for `follow`. */
  begin(): void {
    this.session.abort();
    this.session = new AbortController();
    this.behind = new Set(this.context.bridged());
    this.followed = new Set();
    this.begun = new Set();
    this.polled.clear();
    this.cursors.loaded().catch(() => {});
    if (this.context.catchUpLimit === 0) this.cursors.clear();
  }

  /**
   * Reads the room's gap in the background, once `listening` tells that its live events arrive. Resolves when whatever
   * is written from now on will cross, so `join` can wait for it.
   */
  follow(channel: string, listening: Promise<unknown> = Promise.resolve()): Promise<void> {
    const { context, cursors, gaps, behind, followed, begun } = this;
    const { signal } = this.session;
    if (!context.isBridged(channel)) return listening.then(() => {});
    const start = async () => {
      await within(Infinity, listening, signal);
      const insist: Insist = (work) => patiently(work, signal, context.log);
      if ((await insist(() => cursors.get(channel))) !== undefined) return true;
      await insist(async () => cursors.start(channel, await gaps.now(channel)));
      return false;
    };
    const hasGap = start();
    behind.add(channel);
    begun.add(channel);
    hasGap.catch(() => begun.delete(channel));
    void this.inbox.add(channel, async () => {
      const reads = await hasGap.catch(() => undefined);
      if (reads === undefined || (reads && !(await this.readGap(channel, signal)))) return undefined;
      behind.delete(channel);
      followed.add(channel);
      return undefined;
    });
    return hasGap.then(() => {});
  }

  /** For a `join` after `followAll`, which leaves out a room that is bridged later, and tries each only once. */
  async followIfNew(channel: string): Promise<void> {
    if (!this.begun.has(channel)) await this.follow(channel);
  }

  /** Begins a session in which all rooms' events arrive from `listening` on. */
  followAll(listening?: Promise<unknown>, channels = this.context.bridged()): void {
    this.begin();
    for (const channel of channels) this.follow(channel, listening).catch(() => {});
  }

  /** Reads a followed room on from its cursor, behind the events that have been handed over. Never rejects. */
  refresh(channel: string): Promise<void> {
    const { followed } = this;
    const { signal } = this.session;
    return this.inbox.add(channel, async () => void (followed.has(channel) && (await this.readGap(channel, signal))));
  }

  /** Refreshes the room until the session ends, for a platform that pushes nothing, or not everything. */
  poll(channel: string, everyMs: number): void {
    const { signal } = this.session;
    if (!this.context.isBridged(channel) || this.polled.has(channel)) return;
    this.polled.add(channel);
    const again = () => setTimeout(() => signal.aborted || this.refresh(channel).then(again), everyMs).unref();
    again();
  }

  /**
   * Hands over a new message of the room, or of one of its threads. One that comes before the gap has been read is left
   * to be found in history, in its place. Without a mark, the cursor stays.
   */
  take(channel: string, mark: Mark | undefined, convert: () => Promise<PlatformEvent | undefined>): void {
    const { behind, inbox, cursors } = this;
    void inbox.add(channel, async () => (behind.has(channel) ? undefined : convert()));
    void inbox.add(channel, async () => {
      const cursor = behind.has(channel) ? undefined : await cursors.get(channel);
      if (cursor !== undefined && mark !== undefined) cursors.advance(channel, this.gaps.past(cursor, mark));
      return undefined;
    });
  }

  async stop(): Promise<void> {
    this.session.abort();
    await this.inbox.drained();
    await this.cursors.save();
  }

  /** False if the session ended first. */
  private async readGap(channel: string, signal: AbortSignal): Promise<boolean> {
    const { context, cursors, gaps } = this;
    const insist: Insist = (work) => patiently(work, signal, context.log);
    try {
      const cursor = await insist(() => cursors.get(channel));
      if (cursor !== undefined) cursors.advance(channel, await insist(() => gaps.read(channel, cursor, insist)));
      this.troubles.delete(channel);
    } catch (error) {
      if (signal.aborted) return false;
      const cause = messageOf(error);
      if (this.troubles.get(channel) !== cause) context.log.warn(`${channel}: its history cannot be read: ${cause}`);
      this.troubles.set(channel, cause);
    }
    return true;
  }
}
