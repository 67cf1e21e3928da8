import PQueue from 'p-queue';
import type { Capabilities, Rate } from '../adapter/define.js';
import { Recent } from '../base/recent.js';
import { pause } from '../base/time.js';

const ROOMS_REMEMBERED = 10_000;
const UNUSED_TURN_LASTS_MS = 1000;

/** Hands out turns in order, within a sliding window. p-queue's own window reads the wall clock, which can step back. */
class RateWindow {
  private readonly queue = new PQueue({ concurrency: 1 });
  private readonly takenAt: number[] = [];

  constructor(private readonly rate: Rate) {}

  turn(waitUntil: (time: number) => Promise<void>): Promise<void> {
    const { takenAt, rate } = this;
    return this.queue.add(async () => {
      while ((takenAt[0] ?? Infinity) + rate.perMs <= performance.now()) takenAt.shift();
      await waitUntil((takenAt.at(-rate.count) ?? -Infinity) + rate.perMs);
      takenAt.push(performance.now());
    });
  }
}

/** Hands out turns to send, for one account and each of its rooms. */
export class Pacer {
  private readonly account: RateWindow | undefined;
  private readonly rooms = new Recent<RateWindow>(ROOMS_REMEMBERED);
  private readonly givenBackAt = new Recent<number>(ROOMS_REMEMBERED);
  private heldUntil = 0;

  constructor(
    private readonly rate: Capabilities['rate'],
    private readonly signal: AbortSignal,
  ) {
    this.account = rate.account && new RateWindow(rate.account);
  }

  /** Resolves when the room may send, or the signal fires. */
  async turn(channel: string): Promise<void> {
    const hasTurn = performance.now() - (this.givenBackAt.get(channel) ?? -Infinity) < UNUSED_TURN_LASTS_MS;
    this.givenBackAt.delete(channel);
    const room = this.rate.room && (this.rooms.get(channel) ?? new RateWindow(this.rate.room));
    if (room) this.rooms.set(channel, room);
    for (const window of hasTurn ? [] : [room, this.account]) await window?.turn((time) => this.waitUntil(time));
    await this.waitUntil(0);
  }

  /** The room did not use its turn. Waiting for another would starve a message that is edited faster than the rate. */
  giveBack(channel: string): void {
    this.givenBackAt.set(channel, performance.now());
  }

  /** Stops every room of the account, as the platform asked, also those that already wait for a turn. */
  hold(ms: number): void {
    this.heldUntil = Math.max(this.heldUntil, performance.now() + ms);
  }

  private async waitUntil(time: number): Promise<void> {
    const left = () => Math.max(time, this.heldUntil) - performance.now();
    while (left() > 0 && !this.signal.aborted) await pause(left(), this.signal);
  }
}
