import { z } from 'zod';
import type { Context } from '../../adapter/contract.js';
import { Backoff } from '../../base/backoff.js';
import { messageOf } from '../../base/errors.js';
import { isRefusal } from '../../base/failures.js';
import { Serial } from '../../base/serial.js';
import { pause } from '../../base/time.js';

const LONGEST_RETRY_MS = 60_000;

/** How a platform mutes. A target is a channel id, and a user id if only that user is meant. */
export interface MuteSwitch<Before> {
  /** What a mute changes, to be stored until it is lifted. */
  before: z.ZodType<Before>;
  read(target: MuteTarget): Promise<Before>;
  impose(target: MuteTarget): Promise<unknown>;
  /** Without `before`, someone else imposed it. */
  lift(target: MuteTarget, before: Before | undefined): Promise<unknown>;
}

const Target = z.object({ channel: z.string(), user: z.string().optional() });
export type MuteTarget = z.infer<typeof Target>;

const Entries = z.array(z.object({ target: Target, until: z.number(), before: z.unknown() }));
type Entry = z.infer<typeof Entries>[number];

const isSame = (a: MuteTarget, b: MuteTarget) => a.channel === b.channel && a.user === b.user;

/** Ends mutes on time, also after a restart, for platforms on which they have no duration. */
export class Mutes<Before> {
  private readonly inTurn = new Serial();
  private session: AbortSignal | undefined;
  private timer: AbortController | undefined;

  constructor(
    private readonly context: Context,
    private readonly platform: MuteSwitch<Before>,
  ) {
    context.onConnected((ended) => {
      this.session = ended;
      ended.addEventListener('abort', () => this.timer?.abort());
      this.restartTimer();
    });
  }

  set(target: MuteTarget, durationMs: number): Promise<void> {
    return this.inTurn.run('', async () => {
      const earlier = (await this.entries()).find((entry) => isSame(entry.target, target));
      if (durationMs === 0) return this.lift(target, earlier);
      // Stored first, so that a crash leaves no mute that nothing would end.
      const before = earlier ? earlier.before : await this.platform.read(target);
      await this.replace(target, { target, until: Date.now() + durationMs, before });
      this.restartTimer();
      await this.platform.impose(target).catch(async (error: unknown) => {
        if (isRefusal(error)) await this.replace(target, earlier);
        throw error;
      });
    });
  }

  private restartTimer(): void {
    this.timer?.abort();
    if (!this.session || this.session.aborted) return;
    this.timer = new AbortController();
    void this.liftWhenDue(this.timer.signal);
  }

  private async entries(): Promise<Entry[]> {
    return (await this.context.state.get('mutes', Entries)) ?? [];
  }

  private async replace(target: MuteTarget, entry: Entry | undefined): Promise<void> {
    const others = (await this.entries()).filter((other) => !isSame(other.target, target));
    await this.context.state.set('mutes', entry ? [...others, entry] : others);
  }

  private async lift(target: MuteTarget, entry: Entry | undefined): Promise<void> {
    await this.platform.lift(target, this.platform.before.safeParse(entry?.before).data);
    await this.replace(target, undefined);
  }

  /** Gives the time until the next one is due. */
  private async liftThoseDue(): Promise<number> {
    const entries = await this.entries();
    for (const entry of entries.filter(({ until }) => until <= Date.now())) {
      await this.lift(entry.target, entry).catch((error: unknown) => {
        if (!isRefusal(error)) throw error;
        this.context.log.warn(`${entry.target.channel}: a mute is over, but cannot be lifted: ${error.message}`);
        return this.replace(entry.target, undefined);
      });
    }
    return Math.min(...(await this.entries()).map(({ until }) => until - Date.now()));
  }

  private async liftWhenDue(signal: AbortSignal): Promise<void> {
    const backoff = new Backoff();
    while (!signal.aborted) {
      const waitMs = await this.inTurn
        .run('', () => this.liftThoseDue())
        .catch((error: unknown) => {
          if (!signal.aborted) this.context.log.warn(`a mute is over, and will be lifted later: ${messageOf(error)}`);
          return backoff.next(LONGEST_RETRY_MS, error);
        });
      await pause(waitMs, signal);
    }
  }
}
