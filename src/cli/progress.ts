const BAR_WIDTH = 30;
const ERASE_LINE = '\r\x1b[K';

/** A bar on a terminal, and otherwise a line for each tenth. It goes to standard error. */
export class Progress {
  private readonly isBar = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private shown: string | undefined;

  /** `share` goes from 0 to 1. */
  show(share: number, step: string): void {
    const { stderr } = process;
    const percent = Math.floor(share * 100);
    const text = `${String(percent).padStart(3)}% ${step}`;
    const stage = this.isBar ? text : String(Math.floor(percent / 10));
    if (stage === this.shown) return;
    this.shown = stage;
    if (!this.isBar) return void stderr.write(`${text}\n`);
    // A line that wraps could not be drawn over.
    const room = (stderr.columns || 80) - 1;
    const width = Math.min(BAR_WIDTH, Math.floor(room / 3));
    const bar = '█'.repeat(Math.floor(share * width)).padEnd(width, '░');
    stderr.write(ERASE_LINE + `${bar} ${text}`.slice(0, room));
  }

  end(): void {
    if (this.isBar && this.shown) process.stderr.write(ERASE_LINE);
  }
}
