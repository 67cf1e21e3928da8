import { messageOf } from '../base/errors.js';
import type { Tries } from '../store/receipts.js';

const UNANSWERED = 'the outcome of a send was unknown: the connection broke, or Roomspan stopped';

/** Counts the failures of one delivery. The count reaches the disk only with writes that the delivery needs anyway. */
export class TryCounter {
  readonly deliveryId: bigint;
  tries: Tries;
  private counted: unknown;

  constructor({ id, startedAt, failures, cause }: Tries & { id: bigint }) {
    this.deliveryId = id;
    this.tries = { startedAt, failures, cause };
  }

  /** Gives what to store before the call leaves: what will be true if nothing more is ever written of it. */
  beginSend(): Tries {
    this.counted = undefined;
    this.tries = { ...this.tries, startedAt: this.tries.startedAt ?? Date.now() };
    return { ...this.tries, failures: this.tries.failures + 1, cause: UNANSWERED };
  }

  /** An error counts once, however many places it passes. */
  fail(error: unknown): void {
    if (error === this.counted) return;
    this.counted = error;
    this.tries = { ...this.tries, failures: this.tries.failures + 1, cause: messageOf(error) };
  }
}
