import { setMaxListeners } from 'node:events';
import { OutcomeUnknown, Unavailable } from '../../base/failures.js';
import { within } from '../../base/time.js';
import { transitMs } from '../../base/upload.js';

const ANSWER_MS = 15_000;

/** Pairs what is sent over a connection with the frame that answers it. */
export class Answers<Answer> {
  private readonly waiting = new Set<{
    bytes: number;
    matches(answer: Answer): boolean;
    resolve(answer: Answer): void;
  }>();

  constructor(private readonly peer: string) {}

  /**
   * `send` gives false if nothing has left. `ended` is the connection's. Without an answer, the outcome is unknown.
   * `bytes` is the size of a frame that carries a file, which also delays the frames behind it.
   */
  async ask(
    send: () => unknown,
    matches: (answer: Answer) => boolean,
    ended: AbortSignal | undefined,
    bytes = 0,
  ): Promise<Answer> {
    const closed = () => new Unavailable(`there is no connection to ${this.peer}`);
    if (!ended || ended.aborted) throw closed();
    setMaxListeners(0, ended);
    const waiter = { bytes, matches, resolve: (_answer: Answer) => {} };
    const answered = new Promise<{ answer: Answer }>((resolve) => {
      waiter.resolve = (answer) => resolve({ answer });
    });
    this.waiting.add(waiter);
    try {
      if ((await send()) === false) throw closed();
      const inTransit = [...this.waiting].reduce((sum, each) => sum + each.bytes, 0);
      const result = await within(ANSWER_MS + transitMs(inTransit), answered, ended);
      if (result) return result.answer;
      throw new OutcomeUnknown(`${this.peer} did not answer`);
    } finally {
      this.waiting.delete(waiter);
    }
  }

  /** Gives it to whoever has waited for it longest. False if nobody does. */
  settle(answer: Answer): boolean {
    const waiter = [...this.waiting].find(({ matches }) => matches(answer));
    waiter?.resolve(answer);
    return waiter !== undefined && this.waiting.delete(waiter);
  }
}
