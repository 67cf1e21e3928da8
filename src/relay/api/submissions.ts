import { setMaxListeners } from 'node:events';
import { within } from '../../base/time.js';
import type { Outbox } from '../../outbox/outbox.js';
import { type Outcome, readOutcome } from '../../outbox/outcomes.js';
import { ApiError } from '../../protocol/errors.js';
import type { Room } from '../../protocol/ids.js';
import type { Message } from '../../protocol/resources.js';
import type { Store, Transaction } from '../../store/store.js';
import type { Tenure } from '../../store/tenure.js';

/** At the deadline, a call in flight gets this long to turn an unknown outcome into a known one. */
const LAST_CHANCE_MS = 1000;

export interface Preferences {
  /** Answer as soon as the request is stored. */
  isAsync: boolean;
  /** Already scoped to the login, method and room. */
  idempotencyKey?: string;
}

export type Submitted = { isRepeat: boolean } & ({ deliveryIds: string[] } | { messages: Message[] });

interface Ticket {
  ids: bigint[];
  isAsync: boolean;
  isRepeat: boolean;
  outcomes: Promise<Outcome[]>;
}

/** Stores an API request's deliveries once, however often it is repeated, and waits for their outcome. */
export class Submissions {
  /** Each fires when the deadlines of the requests under its tenure come early. */
  private readonly cuts = new Map<Tenure, AbortController>();
  private isClosed = false;

  constructor(
    private readonly store: Store,
    private readonly outbox: Outbox,
    private readonly deadlineMs: number,
  ) {}

  /** Brings every deadline forward to now. */
  close(): void {
    this.isClosed = true;
    for (const tenure of this.cuts.keys()) this.cutShort(tenure);
  }

  /** Like `close`, for an account that goes to another node. */
  cutShort(tenure: Tenure): void {
    this.cuts.get(tenure)?.abort();
    this.cuts.delete(tenure);
  }

  /** `room` is asked each time, since an alias can be resolved while the request waits. */
  async submit(
    tenure: Tenure,
    room: () => Room,
    preferences: Preferences,
    enqueue: (transaction: Transaction) => Promise<bigint[]>,
  ): Promise<Submitted> {
    const releases: (() => void)[] = [];
    const watch = (id: bigint, isAlone: boolean) => {
      const { outcome, release } = this.outbox.outcomes.watch(id, isAlone);
      releases.push(release);
      return outcome;
    };
    try {
      const ticket = await this.store.write(
        (transaction) => this.accept(transaction, preferences, enqueue, watch),
        tenure,
      );
      const { ids, isAsync, isRepeat } = ticket;
      if (isAsync) return { isRepeat, deliveryIds: ids.map(String) };
      const outcomes = await this.waitForOutcomes(tenure, room, ticket, preferences);
      const messages = outcomes.flatMap((outcome) => ('messages' in outcome ? outcome.messages : []));
      const failure = outcomes.find((outcome) => 'code' in outcome);
      // An error would invite a repeat of what is out. The rest is kept as dead letters.
      if (!failure || messages.length > 0) return { isRepeat, messages };
      // It has been withdrawn, so the next owner can be asked.
      if (failure.code === 'unavailable') tenure.require();
      else if (ids.length > 1 && !isRepeat) await this.outbox.forgetRefused(ids);
      throw new ApiError(failure.code, failure.message);
    } finally {
      for (const release of releases) release();
    }
  }

  private async accept(
    transaction: Transaction,
    { isAsync: wantsAsync, idempotencyKey: key }: Preferences,
    enqueue: (transaction: Transaction) => Promise<bigint[]>,
    watch: (id: bigint, isAlone: boolean) => Promise<Outcome>,
  ): Promise<Ticket> {
    let requests = key ? await transaction.requests.withKey(key) : [];
    const isRepeat = requests.length > 0;
    if (!isRepeat) {
      const ids = await enqueue(transaction);
      requests = ids.map((deliveryId) => ({ deliveryId, isAsync: wantsAsync, outcome: undefined }));
      if (key) for (const id of ids) await transaction.requests.add(key, id, wantsAsync);
    }
    const isAsync = requests[0]?.isAsync ?? wantsAsync;
    const awaited = isAsync ? [] : requests;
    const outcomes = Promise.all(
      awaited.map(({ deliveryId, outcome }) =>
        outcome ? readOutcome(outcome) : watch(deliveryId, awaited.length === 1),
      ),
    );
    return { ids: requests.map((request) => request.deliveryId), isAsync, isRepeat, outcomes };
  }

  private cutOf(tenure: Tenure): AbortSignal {
    if (this.isClosed || !tenure.isHeld) return AbortSignal.abort();
    const known = this.cuts.get(tenure);
    if (known) return known.signal;
    const cut = new AbortController();
    setMaxListeners(0, cut.signal);
    this.cuts.set(tenure, cut);
    return cut.signal;
  }

  private async waitForOutcomes(
    tenure: Tenure,
    room: () => Room,
    { ids, outcomes }: Ticket,
    { idempotencyKey }: Preferences,
  ) {
    const inTime = await within(this.deadlineMs, outcomes, this.cutOf(tenure));
    if (inTime) return inTime;
    await within(LAST_CHANCE_MS, this.outbox.waitForCall(room()));
    const cause = this.outbox.obstacleTo(room());
    // Under its key the next owner finds the request again.
    if (idempotencyKey) tenure.require();
    // If the store fails, the deliveries stay.
    await this.outbox.withdraw(ids, `the room could not be reached, and nothing was sent: ${cause}`).catch(() => {});
    // Either the withdrawal or a late success has settled them, or they are in doubt.
    const late = await within(0, outcomes);
    if (late) return late;
    throw new ApiError(
      'outcome_unknown',
      `the platform may have acted, and Roomspan keeps working on it; do not repeat it without its Idempotency-Key (${cause})`,
    );
  }
}
