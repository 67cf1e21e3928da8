import { z } from 'zod';
import { Message } from '../protocol/resources.js';
import type { Transaction } from '../store/store.js';

const Outcome = z.union([
  z.object({ messages: z.array(Message) }),
  z.object({
    code: z.enum(['bad_request', 'forbidden', 'not_found', 'too_large', 'unavailable', 'outcome_unknown', 'internal']),
    message: z.string(),
  }),
]);

/** How a delivery ended, as an API caller is told. */
export type Outcome = z.infer<typeof Outcome>;

export type FailureCode = Extract<Outcome, { code: string }>['code'];

export function readOutcome(stored: string): Outcome {
  return Outcome.parse(JSON.parse(stored));
}

/** Tells those who wait for a delivery how it ended, and keeps that for a repeated request. */
export class Outcomes {
  private readonly watchers = new Map<bigint, Set<(outcome: Outcome) => void>>();
  private readonly alone = new Set<bigint>();

  /** To miss nothing, call it in the transaction that adds or finds the delivery. `isAlone`: its request has no other. */
  watch(id: bigint, isAlone: boolean): { outcome: Promise<Outcome>; release(): void } {
    const watchers = this.watchers.get(id) ?? new Set();
    this.watchers.set(id, watchers);
    if (isAlone) this.alone.add(id);
    let release = () => {};
    const outcome = new Promise<Outcome>((resolve) => {
      watchers.add(resolve);
      release = () => {
        watchers.delete(resolve);
        if (watchers.size === 0) for (const ids of [this.watchers, this.alone]) ids.delete(id);
      };
    });
    return { outcome, release };
  }

  /** Whether a caller waits for this delivery and no other, so that its refusal is the whole answer. */
  isWatchedAlone(id: bigint): boolean {
    return this.alone.has(id);
  }

  async settle(transaction: Transaction, id: bigint, outcome: Outcome): Promise<void> {
    await transaction.requests.settle(id, JSON.stringify(outcome));
    transaction.afterCommit(() => this.tellWatchers(id, outcome));
  }

  /** Ends a delivery from outside its lane. Its caller may be waiting on another node. */
  async skip(transaction: Transaction, id: bigint): Promise<void> {
    await this.settle(transaction, id, { messages: [] });
    transaction.tell({ of: 'skipped', delivery: String(id) });
  }

  tellWatchers(id: bigint, outcome: Outcome): void {
    for (const watcher of this.watchers.get(id) ?? []) watcher(outcome);
  }
}
