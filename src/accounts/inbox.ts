import type { Context, Incoming } from '../adapter/contract.js';
import { messageOf } from '../base/errors.js';
import { retry } from '../base/retry.js';
import { Serial } from '../base/serial.js';

const LONGEST_RETRY_MS = 5000;
/**
 * A short message takes about 4 kB while it waits. An account's limit is above a room's, so that one room does not shut
 * out the others.
 */
const MOST_WHILE_FAILING = { room: 10_000, account: 20_000 };
/** A socket delivers a burst far faster than a store that works can commit it. */
const MOST_IN_BURST = { room: 100_000, account: 120_000 };

const about = (room: string) => room && `${room}: `;

/** Holds an account's events in memory, each room's in order, until the store has taken them. */
export class Inbox {
  private readonly queues = new Serial();
  /** By room: the events that wait. */
  private readonly held = new Map<string, number>();
  private heldInAll = 0;
  /** The rooms whose oldest event has failed, and is being tried again. */
  private readonly failing = new Set<string>();
  /** The events that have been dropped since the log last gave their number. */
  private dropped = 0;
  private readonly overflowed = new Set<string>();

  constructor(private readonly context: Pick<Context, 'emit' | 'log' | 'stopped'>) {}

  /**
   * Resolves, and never rejects, once the event is stored or given up, and `after` has run. Gives nothing if the inbox
   * is full: the event has then been dropped and counted.
   */
  add(room: string, event: Incoming, after?: Incoming): Promise<void> | undefined {
    const most = this.failing.has(room) ? MOST_WHILE_FAILING : MOST_IN_BURST;
    if ((this.held.get(room) ?? 0) >= most.room || this.heldInAll >= most.account) return this.drop(room);
    this.count(room, 1);
    return this.queues.run(room, async () => {
      await this.store(room, event);
      // Once the account has stopped, an event may have been given up for want of the store. No cursor may pass it.
      if (after && !this.context.stopped.aborted) await this.store(room, after);
      this.count(room, -1);
    });
  }

  /** Runs the core's own work in the room's order, however full the inbox is. */
  inTurn(room: string, work: () => Promise<void>): Promise<void> {
    return this.queues.run(room, work);
  }

  /** Resolves once all that has been added so far is stored or given up. */
  drained(): Promise<void> {
    return this.queues.drained();
  }

  private async store(room: string, incoming: Incoming): Promise<void> {
    const { emit, log, stopped } = this.context;
    const attempt = async () => {
      const event = typeof incoming === 'function' ? await incoming() : incoming;
      if (event) await emit(event);
    };
    const onRetry = (error: unknown, failures: number) => {
      this.failing.add(room);
      if (failures === 0) log.error(`${about(room)}an event waits: ${messageOf(error)}`);
    };
    await retry(attempt, { signal: stopped, longestWaitMs: LONGEST_RETRY_MS, onRetry }).catch((error: unknown) =>
      log.error(`${about(room)}an event was not bridged: ${messageOf(error)}`),
    );
    this.failing.delete(room);
  }

  private drop(room: string): undefined {
    if (this.dropped++ === 0)
      this.context.log.error(`${about(room)}${this.heldInAll} events wait to be stored, so further ones are dropped`);
    if (this.held.has(room)) this.overflowed.add(room);
  }

  private count(room: string, change: 1 | -1): void {
    const held = (this.held.get(room) ?? 0) + change;
    this.heldInAll += change;
    if (held > 0) return void this.held.set(room, held);
    this.held.delete(room);
    this.overflowed.delete(room);
    if (this.dropped === 0 || this.overflowed.size > 0) return;
    this.context.log.error(`dropped while too many events waited to be stored: ${this.dropped}`);
    this.dropped = 0;
  }
}
