import { covers, type Scope } from '../config/server.js';
import type { Trend } from '../protocol/console.js';

const STEPS = 120;

type Sizes = ReadonlyMap<string, number>;

interface Step {
  index: number;
  accounts: Map<string, { backlog: number; delivered: number; totalDelayMs: number; longestDelayMs: number }>;
  /** The backlog at its end, which lasts through the quiet steps that follow. */
  left: Sizes;
}

/** The outbox's figures over the last `spanMs`, for each account. A step in which nothing happened takes no memory. */
export class Timeline {
  private readonly stepMs: number;
  private readonly steps: Step[] = [];

  constructor(
    spanMs: number,
    private readonly now: () => number = Date.now,
  ) {
    this.stepMs = spanMs / STEPS;
  }

  delivered(account: string, delayMs: number): void {
    const figures = figuresIn(this.current(), account);
    figures.delivered++;
    figures.totalDelayMs += delayMs;
    figures.longestDelayMs = Math.max(figures.longestDelayMs, delayMs);
  }

  sampled(sizes: Sizes): void {
    const step = this.current();
    step.left = sizes;
    notePeaks(step);
  }

  /** Starts with the first step that is known, if that is within the span. */
  read(scope: Scope): Trend {
    const last = this.current().index;
    const inScope = <T>(entries: ReadonlyMap<string, T>) =>
      [...entries].flatMap(([account, value]) => (covers(scope, account) ? [value] : []));
    const points = this.steps.flatMap((step, position) => {
      const all = inScope(step.accounts);
      const delivered = sum(all.map((figures) => figures.delivered));
      const busy = {
        backlog: sum(all.map((figures) => figures.backlog)),
        delivered,
        meanDelayMs: delivered > 0 ? sum(all.map((figures) => figures.totalDelayMs)) / delivered : undefined,
        longestDelayMs: delivered > 0 ? Math.max(...all.map((figures) => figures.longestDelayMs)) : undefined,
      };
      const quiet = { backlog: sum(inScope(step.left)), delivered: 0 };
      const from = Math.max(step.index, last - STEPS + 1);
      const length = (this.steps[position + 1]?.index ?? last + 1) - from;
      return Array.from({ length }, (_, n) => ({
        at: (from + n) * this.stepMs,
        ...(from + n === step.index ? busy : quiet),
      }));
    });
    return { stepMs: this.stepMs, steps: STEPS, points };
  }

  private current(): Step {
    const index = Math.floor(this.now() / this.stepMs);
    const newest = this.steps.at(-1);
    // Also when the clock has stepped back.
    if (newest && newest.index >= index) return newest;
    const step: Step = { index, accounts: new Map(), left: newest?.left ?? new Map() };
    notePeaks(step);
    this.steps.push(step);
    // One step from before the span stays, for the backlog that it left.
    while ((this.steps[1]?.index ?? index) <= index - STEPS) this.steps.shift();
    return step;
  }
}

const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);

function figuresIn({ accounts }: Step, account: string) {
  const figures = accounts.get(account) ?? { backlog: 0, delivered: 0, totalDelayMs: 0, longestDelayMs: 0 };
  accounts.set(account, figures);
  return figures;
}

function notePeaks(step: Step): void {
  for (const [account, size] of step.left) {
    const figures = figuresIn(step, account);
    figures.backlog = Math.max(figures.backlog, size);
  }
}
