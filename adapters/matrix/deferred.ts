import { z } from 'zod';
import { type Context, mayPass, messageOf, retryUntil, Serial, Unavailable, within } from '../../src/kit/index.js';
import { MatrixEvent } from './inbound.js';

/** How long one room may hold up the others. */
const LONGEST_HOLD_MS = 1000;
const MOST_DEFERRED = 1000;
/** Less than a homeserver waits for the answer to a push. */
const LONGEST_WAIT_WHEN_FULL_MS = 20_000;
const INDEX = 'deferred';
const keyOf = (eventId: string) => `${INDEX}/${eventId}`;

/**
 * A homeserver sends all rooms' events through one queue, and an event's conversion can need its answers. An event that
 * is slow to convert, or fails to, is stored as it came, so that it can be acknowledged. Its room's later ones follow it.
 */
export class DeferredEvents {
  /** By room, oldest first. */
  private readonly queues = new Map<string, MatrixEvent[]>();
  private readonly drains = new Map<string, Promise<void>>();
  private readonly changes = new Serial();
  private isLoaded = false;

  /** `handle` must be safe to repeat. */
  constructor(
    private readonly context: Pick<Context, 'state' | 'log'>,
    private readonly handle: (room: string, event: MatrixEvent) => Promise<void>,
  ) {}

  /** Goes on with the events that an earlier session has left. */
  async resume(session: AbortSignal): Promise<void> {
    await this.load();
    for (const room of this.queues.keys()) this.drain(room, session);
  }

  /** Call it once the session has ended. What is deferred stays stored. */
  async stopped(): Promise<void> {
    await this.changes.drained();
    await Promise.all(this.drains.values());
  }

  /** Resolves once the event is handled or stored. */
  async take(room: string, event: MatrixEvent, session: AbortSignal): Promise<void> {
    await this.load();
    if (!this.queues.has(room)) {
      const handled = this.handle(room, event).then(() => true);
      const isHandled = await within(LONGEST_HOLD_MS, handled).catch((error: unknown) => {
        if (!mayPass(error)) throw error;
      });
      if (isHandled) return;
    }
    if (this.ids.length >= MOST_DEFERRED)
      await within(LONGEST_WAIT_WHEN_FULL_MS, Promise.race(this.drains.values()), session);
    await this.changes.run('', () => this.add(room, event, session));
    this.drain(room, session);
  }

  private get ids(): string[] {
    return [...this.queues.values()].flat().map(({ event_id }) => event_id);
  }

  private async load(): Promise<void> {
    if (this.isLoaded) return;
    await this.changes.run('', async () => {
      if (this.isLoaded) return;
      const { state } = this.context;
      const ids = (await state.get(INDEX, z.array(z.string()))) ?? [];
      for (const event of await Promise.all(ids.map((id) => state.get(keyOf(id), MatrixEvent))))
        if (event?.room_id) this.enqueue(event.room_id, event);
      this.isLoaded = true;
    });
  }

  private enqueue(room: string, event: MatrixEvent): void {
    this.queues.set(room, [...(this.queues.get(room) ?? []), event]);
  }

  /** The index is written first here and last in `removeFirst`, so that a crash leaves no text that it does not list. */
  private async add(room: string, event: MatrixEvent, session: AbortSignal): Promise<void> {
    const { ids } = this;
    const { state, log } = this.context;
    if (session.aborted) throw new Unavailable('the account is offline');
    if (ids.includes(event.event_id)) return;
    if (ids.length >= MOST_DEFERRED) {
      const cause = `${ids.length} events wait for the homeserver's answers, so no further ones are taken`;
      log.warn(`${room}: ${cause}`);
      throw new Unavailable(cause);
    }
    await state.set(INDEX, [...ids, event.event_id]);
    await state.set(keyOf(event.event_id), event);
    this.enqueue(room, event);
  }

  private async removeFirst(room: string): Promise<void> {
    const { state } = this.context;
    const [first, ...rest] = this.queues.get(room) ?? [];
    if (!first) return;
    await state.delete(keyOf(first.event_id));
    const others = this.ids.filter((id) => id !== first.event_id);
    await state.set(INDEX, others);
    if (rest.length > 0) this.queues.set(room, rest);
    else this.queues.delete(room);
  }

  /** Each drain of a room begins when the one before has ended, which may be one of the last session. */
  private drain(room: string, session: AbortSignal): void {
    const { log } = this.context;
    const retry = retryUntil(session, log);
    const run = async () => {
      for (let event = this.queues.get(room)?.[0]; event && !session.aborted; event = this.queues.get(room)?.[0]) {
        await this.handleOrDrop(room, event, session);
        await retry(() => this.changes.run('', async () => (session.aborted ? undefined : this.removeFirst(room))));
      }
    };
    const drain = Promise.resolve(this.drains.get(room))
      .then(run)
      .catch((error: unknown) => void (session.aborted || log.error(`${room}: its events wait: ${messageOf(error)}`)))
      .finally(() => this.drains.get(room) === drain && this.drains.delete(room));
    this.drains.set(room, drain);
  }

  private async handleOrDrop(room: string, event: MatrixEvent, session: AbortSignal): Promise<void> {
    const { log } = this.context;
    const retry = retryUntil(session, { warn: (text) => log.warn(`${room}: ${text}`) });
    await retry(() => this.handle(room, event)).catch((error: unknown) => {
      if (session.aborted) throw error;
      log.error(`${room}: ${event.event_id} was not bridged: ${messageOf(error)}`);
    });
  }
}
