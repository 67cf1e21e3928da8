import { z } from 'zod';
import type { Logger } from '../base/logger.js';
import { type Room, roomName } from '../protocol/ids.js';
import type { Store, Transaction } from '../store/store.js';
import type { Outcomes } from './outcomes.js';

/** Deliveries to a transaction. */
const STEP = 100;
const KEY = 'unconfigured-since';
const Since = z.array(z.tuple([z.string(), z.number()]));

/** Ends the lanes of accounts that have left the config, which nothing else would ever work. */
export class UnconfiguredLanes {
  constructor(
    private readonly store: Store,
    private readonly outcomes: Outcomes,
    /** Whether any node has the account in its config. */
    private readonly isConfigured: (account: string) => boolean,
    private readonly log: Logger,
  ) {}

  /** Turns what waits for an account into dead letters, once it has been missing for `graceMs`. */
  async bury(graceMs: number, signal: AbortSignal): Promise<void> {
    for (const lane of await this.store.write((transaction) => this.overdue(transaction, graceMs))) {
      let count = 0;
      for (let buried = STEP; buried === STEP && !signal.aborted; count += buried)
        buried = await this.store.write((transaction) => this.buryFirst(transaction, lane));
      if (count > 0)
        this.log.warn(`${roomName(lane)}: ${causeOf(lane)}, so what waited is kept as dead letters (${count})`);
    }
  }

  /** The time runs from when an account was first missed, so that a slip in the config buries no old backlog. */
  private async overdue(transaction: Transaction, graceMs: number): Promise<Room[]> {
    const state = transaction.state('core');
    const now = Date.now();
    const lanes = (await transaction.deliveries.lanes()).filter(({ account }) => !this.isConfigured(account));
    const before = new Map(await state.get(KEY, Since));
    const since = new Map(lanes.map(({ account }) => [account, before.get(account) ?? now]));
    if (since.size > 0) await state.set(KEY, [...since]);
    else if (before.size > 0) await state.delete(KEY);
    return lanes.filter(({ account }) => now - (since.get(account) ?? now) >= graceMs);
  }

  private async buryFirst(transaction: Transaction, lane: Room): Promise<number> {
    const cause = causeOf(lane);
    for (let count = 0; count < STEP; count++) {
      const delivery = this.isConfigured(lane.account) ? undefined : await transaction.deliveries.head(lane);
      if (!delivery) return count;
      await this.outcomes.settle(transaction, delivery.id, { code: 'unavailable', message: cause });
      await transaction.deliveries.bury(delivery.id, { ...delivery, cause });
    }
    return STEP;
  }
}

const causeOf = ({ account }: Room) => `the account ${account} is no longer in the config`;
