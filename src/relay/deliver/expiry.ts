import type { Logger } from '../../base/logger.js';
import { Recent } from '../../base/recent.js';
import { type Attempt, Interrupted } from '../../outbox/attempt.js';
import { type Room, roomName, timeOfSnowflake } from '../../protocol/ids.js';
import type { Delivery } from '../../store/deliveries.js';
import type { Store, Transaction } from '../../store/store.js';
import type { RoomContext } from '../room-context.js';
import type { MessageView, Views } from '../routing/view.js';
import { isAddressed, readTask, type Task, writeTask } from '../tasks.js';
import { draftOfLine } from './notes.js';
import { draftInDoubt, findPosted, posting } from './post.js';

const PAGE = 200;
/** A lane that stays `max_age` behind would otherwise post a line for each message that it drops. */
const LINES_APART_MS = 5 * 60_000;
/** Catching up brings old messages one by one. The line waits until none has come for `quietMs`, or a fresh one has. */
const GATHER = { quietMs: 3000, longestMs: 60_000, everyMs: 100 };
const CAUSE = 'it was older than max_age';

const roomOf = ({ account, channel }: Delivery): Room => ({ account, channel });

/** The rule `max_age`: copies that are too old are dropped, and one line says how many. Changes to others still cross. */
export class Expiry {
  /** The latest such line of each room. */
  private readonly lines = new Recent<{ id: bigint; queuedAt: number }>(10_000);

  constructor(
    private readonly store: Store,
    private readonly views: Views,
    private readonly log: Logger,
  ) {}

  /** What a program addressed to the room is no copy, and an operator who retries a dead letter knows its age. */
  isExpired({ facts, rules }: MessageView, task: Task): boolean {
    if (task.action !== 'create' || isAddressed(task) || task.retried) return false;
    return Date.now() - (facts.writtenAt ?? timeOfSnowflake(facts.id)) > rules.maxAgeMs;
  }

  /** For a lane whose first delivery has expired. */
  async dropExpired({ delivery }: Attempt, maxAgeMs: number): Promise<void> {
    const room = roomOf(delivery);
    await this.store.write(async (transaction) => {
      const { deliveries } = transaction;
      if (!(await deliveries.isWaiting(delivery.id))) throw new Interrupted();
      await deliveries.finish(delivery.id, 'dropped', { ...delivery, cause: CAUSE });
      const latest = this.lines.get(roomName(room));
      const waiting = latest && (await deliveries.waiting(latest.id));
      if (waiting && waiting.inDoubtSince === undefined) return void (await this.count(transaction, waiting, 1));
      // The first line takes the place of the messages. A further one waits behind those that are still fresh.
      const isRecent = latest && performance.now() - latest.queuedAt < Math.min(maxAgeMs, LINES_APART_MS);
      const id = isRecent ? this.store.ids.next() : delivery.id;
      await deliveries.add({ ...room, id, messageId: undefined, task: writeTask({ action: 'expired', count: 1 }) });
      transaction.afterCommit(() => this.lines.set(roomName(room), { id, queuedAt: performance.now() }));
    });
  }

  /** Drops what else has expired behind the line, and posts it. */
  async postLine(attempt: Attempt, where: RoomContext): Promise<void> {
    const { delivery } = attempt;
    const done = async () => ({ done: [] });
    const sent = draftInDoubt(attempt);
    if (sent && (await findPosted(attempt, where, this.store.read.parts, sent))) return attempt.recordFound(done);
    const count = await this.gather(attempt, where);
    const text = `${count} ${count === 1 ? 'message' : 'messages'} did not cross`;
    const origin = { id: this.views.origins.idOf({ id: delivery.id, origin: undefined }), revision: 0 };
    const draft = await draftOfLine(attempt, where, `[${text}]`, origin);
    await attempt.step({ ...posting(where, { draft }), record: done });
    this.log.warn(`${roomName(delivery)}: ${text}, being older than max_age`);
  }

  private async gather(attempt: Attempt, where: RoomContext): Promise<number> {
    const { delivery } = attempt;
    const startedAt = performance.now();
    let [count, after, grownAt] = [0, delivery.id, startedAt];
    for (;;) {
      const from = after;
      const page = await this.store.write(
        (transaction) => this.dropPage(transaction, where, delivery, from),
        where.account.tenure,
      );
      const now = performance.now();
      if (page.count > count) grownAt = now;
      [count, after] = [page.count, page.last];
      if (page.isFull && !page.hasFresh) continue;
      if (page.hasFresh || now - grownAt > GATHER.quietMs || now - startedAt > GATHER.longestMs) return count;
      await attempt.wait(GATHER.everyMs);
    }
  }

  private async dropPage(transaction: Transaction, where: RoomContext, line: Delivery, after: bigint) {
    const { deliveries } = transaction;
    const current = await deliveries.waiting(line.id);
    if (!current) throw new Interrupted();
    const page = await deliveries.inLane(roomOf(line), after, PAGE);
    let [dropped, hasFresh] = [0, false];
    for (const delivery of page) {
      const task = readTask(delivery.task);
      const isUntouched = delivery.progress === undefined && delivery.inDoubtSince === undefined;
      if (task.action !== 'create' || !isUntouched || delivery.messageId === undefined) continue;
      const view = await this.views.open(transaction, delivery.messageId, where);
      if (!view || !this.isExpired(view, task)) hasFresh = true;
      else if (!view.isIgnored) {
        await deliveries.finish(delivery.id, 'dropped', { ...delivery, cause: CAUSE });
        dropped++;
      }
    }
    const count = await this.count(transaction, current, dropped);
    return { count, last: page.at(-1)?.id ?? after, isFull: page.length === PAGE, hasFresh };
  }

  /** Adds to a line's number, and gives the sum. */
  private async count({ deliveries }: Transaction, line: Delivery, more: number): Promise<number> {
    const task = readTask(line.task);
    const count = more + (task.action === 'expired' ? task.count : 0);
    if (more > 0) await deliveries.setTask(line.id, writeTask({ action: 'expired', count }));
    return count;
  }
}
