import { pause } from '../base/time.js';

const RETRY_MS = 5000;

/** Deletes the bytes of removed files in the background, one small transaction at a time. */
export class Eraser {
  private readonly stopping = new AbortController();
  private running: Promise<void> | undefined;
  private mayHaveWork = false;

  /** `step` gives false if it found nothing to delete. */
  constructor(private readonly step: () => Promise<boolean>) {}

  wake(): void {
    this.mayHaveWork = true;
    if (!this.stopping.signal.aborted) this.running ??= this.run();
  }

  /** What is left goes after the next start. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.running;
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    do {
      this.mayHaveWork = false;
      try {
        if (await this.step()) this.mayHaveWork = true;
      } catch {
        // Everything else that writes reports a store that fails.
        this.mayHaveWork = true;
        await pause(RETRY_MS, signal);
      }
    } while (this.mayHaveWork && !signal.aborted);
    this.running = undefined;
  }
}
