import type { Room } from '../protocol/ids.js';
import type { Delivery } from '../store/deliveries.js';
import type { Store, Transaction } from '../store/store.js';
import type { Tenure } from '../store/tenure.js';
import { Effort } from './tries.js';

/** A delivery in doubt cannot be withdrawn or erased, so one that has to wait for its turn or its files loses the mark. */
const LASTS_MS = 20;
const UNTRIED = { startedAt: undefined, failures: 0, cause: undefined };

interface Mark {
  tenure: Tenure;
  timer: NodeJS.Timeout;
  lifting?: Promise<void>;
}

/**
 * Marks a delivery as in doubt in the commit that adds it, so that its send waits for one sync and not for two. Only
 * this process knows that nothing has left yet. To any other the mark is a true one, which errs on the safe side.
 */
export class EarlyMarks {
  private readonly marks = new Map<bigint, Mark>();

  constructor(private readonly store: Store) {}

  /** Marks the delivery if it is the first of its lane. */
  async set({ deliveries }: Transaction, room: Room, id: bigint, tenure: Tenure): Promise<void> {
    if ((await deliveries.head(room))?.id !== id) return;
    await deliveries.setDoubt(id, Date.now(), new Effort({ id, ...UNTRIED }).beginSend());
    // Before the commit, so that no lane can find the row without finding this.
    this.marks.set(id, { tenure, timer: setTimeout(() => void this.lift(id), LASTS_MS) });
  }

  /** The delivery as it would be without an early mark. */
  unmarked(delivery: Delivery): Delivery {
    return this.marks.has(delivery.id) ? { ...delivery, inDoubtSince: undefined, ...UNTRIED } : delivery;
  }

  /** Whether a mark is on disk for a send that leaves now. It serves only one. */
  use(id: bigint): boolean {
    const mark = this.marks.get(id);
    if (!mark || mark.lifting) return false;
    clearTimeout(mark.timer);
    return this.marks.delete(id);
  }

  /** Transactions run in order, so the mark is gone for any that is begun after this call. Never rejects. */
  lift(id: bigint): Promise<void> | undefined {
    const mark = this.marks.get(id);
    if (!mark) return undefined;
    clearTimeout(mark.timer);
    const forget = () => void this.marks.delete(id);
    mark.lifting ??= this.store
      .write(({ deliveries }) => deliveries.setDoubt(id, undefined, UNTRIED), mark.tenure)
      .then(forget, forget);
    return mark.lifting;
  }

  async liftAll(): Promise<void> {
    await Promise.all([...this.marks.keys()].map((id) => this.lift(id)));
  }
}
