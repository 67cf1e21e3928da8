import type { Context, Incoming } from '../adapter/contract.js';
import type { HistoryReader, Position } from '../adapter/history.js';
import { messageOf } from '../base/errors.js';
import { within } from '../base/time.js';
import type { Cursors } from '../kit/history/cursors.js';
import { retryUntil } from '../kit/history/retries.js';
import type { Inbox } from './inbox.js';

/** Is given the room's `join`, and resolves when whatever is written in the room from then on will cross. */
type Follow = (joined: Promise<unknown>) => Promise<void>;

/** One session's catching up: hands the core what happened in the bridged rooms, ahead of their live events. */
export class CatchUp {
  /** Rooms whose events wait for their first `join` of this session. */
  private readonly expected = new Map<string, Follow>();
  /** Rooms whose gap is unread. Their live messages are skipped, to be found in history in their place. */
  private readonly behind = new Set<string>();
  private readonly followed = new Set<string>();
  /** Rooms that have lost an event to a full inbox. Their cursor must stay before it. */
  private readonly interrupted = new Set<string>();
  /** Rooms with a read of history that has not begun. It will find whatever is missed until then. */
  private readonly queuedReads = new Set<string>();
  private readonly polled = new Set<string>();
  private readonly warnings = new Map<string, string>();

  /** Make it before the session's first live event. */
  constructor(
    private readonly context: Pick<Context, 'bridged' | 'isBridged' | 'catchUpLimit' | 'log'>,
    private readonly reader: HistoryReader,
    private readonly cursors: Cursors<unknown>,
    private readonly inbox: Inbox,
    private readonly ended: AbortSignal,
  ) {
    cursors.loaded().catch(() => {});
    if (context.catchUpLimit === 0) cursors.clear();
    for (const room of context.bridged()) this.expected.set(room, this.expect(room));
  }

  /** Joins the room, and reads its gap in the background. Events that arrive meanwhile wait behind that read. */
  async join(room: string, join: () => Promise<unknown>): Promise<void> {
    const follow = this.expected.get(room) ?? this.expect(room);
    this.expected.delete(room);
    await follow(join());
    this.poll(room);
  }

  /** Lets the events go on in rooms whose `join` has not begun. They stay behind until it has. */
  stopExpecting(): void {
    for (const follow of this.expected.values()) follow(Promise.reject(new Error('not joined'))).catch(() => {});
    this.expected.clear();
  }

  forget(room: string): void {
    this.behind.delete(room);
    this.followed.delete(room);
  }

  /** Reads a followed room on from its cursor, behind the events that have been handed over. */
  refresh(room: string): Promise<void> | undefined {
    if (this.queuedReads.has(room)) return undefined;
    return this.queueRead(room, async () => {
      if (this.followed.has(room)) await this.readGap(room);
    });
  }

  /** As `Inbox.add`, for a new message. */
  addMessage(room: string, position: Position | undefined, message: Incoming): Promise<void> | undefined {
    const { reader, cursors, behind } = this;
    if (this.interrupted.has(room)) return new Promise(() => {});
    const convert = async () => {
      if (behind.has(room)) return undefined;
      return typeof message === 'function' ? message() : message;
    };
    const advance = async () => {
      const cursor = behind.has(room) ? undefined : await cursors.get(room);
      if (cursor !== undefined && position && reader.past) cursors.advance(room, reader.past(cursor, position));
      return undefined;
    };
    return this.inbox.add(room, convert, advance);
  }

  /** Notes that an event of the room was dropped. True if only a new session's catching up can make up for it. */
  interrupt(room: string): boolean {
    if (this.queuedReads.has(room) && !this.followed.has(room)) return false;
    this.interrupted.add(room);
    return true;
  }

  /** Takes the place in the room's order at which its gap will be read. */
  private expect(room: string): Follow {
    let start: (joined: Promise<unknown>) => void = () => {};
    const hasGap = this.hasGapOnce(room, new Promise((resolve) => (start = resolve)));
    const outcome = hasGap.catch(() => undefined);
    void this.queueRead(room, async () => {
      if (this.context.isBridged(room)) this.behind.add(room);
      const reads = await outcome;
      if (reads === undefined || (reads && !(await this.readGap(room)))) return;
      this.behind.delete(room);
      this.followed.add(room);
    });
    return async (joined) => {
      start(joined);
      await hasGap;
    };
  }

  /** A room that has no cursor has no gap, and gets one. */
  private async hasGapOnce(room: string, joined: Promise<unknown>): Promise<boolean> {
    const { context, cursors, reader, ended } = this;
    const retry = retryUntil(ended, context.log);
    await within(Infinity, joined, ended);
    if ((await retry(() => cursors.get(room))) !== undefined) return true;
    if (context.isBridged(room)) await retry(async () => cursors.start(room, await reader.now(room)));
    return false;
  }

  private queueRead(room: string, read: () => Promise<void>): Promise<void> {
    this.queuedReads.add(room);
    return this.inbox.inTurn(room, () => {
      this.queuedReads.delete(room);
      return read();
    });
  }

  private poll(room: string): void {
    const { pollEveryMs } = this.reader;
    if (pollEveryMs === undefined || this.polled.has(room)) return;
    this.polled.add(room);
    const next = async () => {
      if (this.ended.aborted) return;
      await this.refresh(room);
      setTimeout(next, pollEveryMs).unref();
    };
    setTimeout(next, pollEveryMs).unref();
  }

  /** False if the session ended first. */
  private async readGap(room: string): Promise<boolean> {
    const { context, cursors, reader, ended } = this;
    const retry = retryUntil(ended, context.log);
    try {
      const cursor = await retry(() => cursors.get(room));
      if (cursor !== undefined) cursors.advance(room, await retry(() => reader.read(room, cursor, retry)));
      this.warnings.delete(room);
    } catch (error) {
      if (ended.aborted) return false;
      const cause = messageOf(error);
      if (this.warnings.get(room) !== cause) context.log.warn(`${room}: its history cannot be read: ${cause}`);
      this.warnings.set(room, cause);
    }
    return true;
  }
}
