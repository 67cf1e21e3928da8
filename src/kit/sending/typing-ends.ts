const TYPING_MS = 6000;

/** For platforms on which the sign of typing stays until it is taken back. */
export class TypingEnds {
  private readonly timers = new Map<string, NodeJS.Timeout>();

  isShown(channel: string): boolean {
    return this.timers.has(channel);
  }

  /** Call it each time that the sign is shown. */
  endSoon(channel: string, end: () => Promise<unknown>): void {
    const fire = () => {
      this.timers.delete(channel);
      end().catch(() => {});
    };
    clearTimeout(this.timers.get(channel));
    this.timers.set(channel, setTimeout(fire, TYPING_MS).unref());
  }
}
