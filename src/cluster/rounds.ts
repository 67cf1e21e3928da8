import { pause } from '../base/time.js';

/** A burst of reasons to hurry shares one round. */
const SHORTEST_PAUSE_MS = 10;

/** Repeats some work, which must not reject, with pauses that can be cut short. */
export class Rounds {
  private waking = new AbortController();
  private isStopped = false;
  private ended: Promise<void> | undefined;

  constructor(
    private readonly work: () => Promise<void>,
    private readonly pauseMs: number,
  ) {}

  /** Resolves after the first round. */
  async start(): Promise<void> {
    await this.work();
    this.ended = this.repeat();
  }

  /** Has a round begin after this call. */
  hurry(): void {
    this.waking.abort();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.hurry();
    await this.ended;
  }

  private async repeat(): Promise<void> {
    for (;;) {
      await pause(SHORTEST_PAUSE_MS);
      await pause(this.pauseMs - SHORTEST_PAUSE_MS, this.waking.signal);
      if (this.isStopped) return;
      this.waking = new AbortController();
      await this.work();
    }
  }
}
