import PQueue from 'p-queue';
import type { Capabilities, Rate } from '../adapter/define.js';
import { Recent } from '../base/recent.js';
import { pause, within } from '../base/time.js';

const ROOMS_REMEMBERED = 10_000;

/** `strict` makes the window slide, so that no burst straddles two windows. */
const queueAt = ({ count, perMs }: Rate) => new PQueue({ intervalCap: count, interval: perMs, strict: true });

/** Hands out turns to send, for one account and each of its rooms. */
export class Pacer {
  private readonly account: PQueue | undefined;
  private readonly rooms = new Recent<PQueue>(ROOMS_REMEMBERED);
  private heldUntil = 0;

  constructor(
    private readonly rate: Capabilities['rate'],
    private readonly signal: AbortSignal,
  ) {
    this.account = rate.account && queueAt(rate.account);
    signal.addEventListener('abort', () => {
      for (const queue of [this.account, ...this.rooms.values()]) queue?.clear();
    });
  }

  /** Resolves when the room may send, or the signal fires. */
  async turn(channel: string): Promise<void> {
    const room = this.rate.room && (this.rooms.get(channel) ?? queueAt(this.rate.room));
    if (room) this.rooms.set(channel, room);
    for (const queue of [room, this.account]) {
      await this.holdEnded();
      if (!queue || this.signal.aborted) continue;
      const turn = queue.add(() => {});
      await within(Number.POSITIVE_INFINITY, turn, this.signal);
    }
  }

  /** Stops every room of the account, as the platform asked. */
  hold(ms: number): void {
    this.heldUntil = Math.max(this.heldUntil, performance.now() + ms);
  }

  private async holdEnded(): Promise<void> {
    while (performance.now() < this.heldUntil && !this.signal.aborted) {
      await pause(this.heldUntil - performance.now(), this.signal);
    }
  }
}
