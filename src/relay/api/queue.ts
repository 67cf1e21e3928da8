import { z } from 'zod';
import { suggest } from '../../base/suggest.js';
import type { AccountConfig } from '../../config/accounts.js';
import { covers, type Scope } from '../../config/server.js';
import { WEBHOOKS } from '../../events/webhooks.js';
import type { Outbox } from '../../outbox/outbox.js';
import type { Outcome, Outcomes } from '../../outbox/outcomes.js';
import { ApiError } from '../../protocol/errors.js';
import { parseSnowflake, type Room, roomName, timeOfSnowflake } from '../../protocol/ids.js';
import type { Lane, QueueChange, QueueChoice, QueuePage, QueueQuery, WaitingDelivery } from '../../protocol/queue.js';
import type { LaneEntry } from '../../store/lane-pages.js';
import type { Store, Transaction } from '../../store/store.js';

const PAGE = 100;
/** Rows to a transaction, so that messages keep moving during a purge. */
const STEP = 250;

const SKIPPED = 'an operator skipped it';
const PURGED = 'an operator purged the queue when some or all of it may have been sent';

/** The relay's tasks and the webhooks' alike. `lead` and `addressed` mark what a caller of the API asked for. */
const AnyTask = z.looseObject({
  action: z.string(),
  content: z.string().optional(),
  notBefore: z.number().optional(),
  lead: z.unknown().optional(),
  addressed: z.unknown().optional(),
});
type AnyTask = z.infer<typeof AnyTask>;
const taskOf = ({ task }: LaneEntry) => AnyTask.parse(JSON.parse(task));

/** What a caller is told whose delivery an operator has taken out. A dead letter can still be sent, so it is no 503. */
export function outcomeOfRemoval(isDeadLetter: boolean): Outcome {
  return isDeadLetter
    ? { code: 'outcome_unknown', message: 'an operator made it a dead letter, which may yet be sent; do not repeat it' }
    : { code: 'unavailable', message: "an operator purged the room's queue, and nothing was sent" };
}

/** Why a lane that nothing else holds up waits at this delivery, if it does. */
function delayOf(first: LaneEntry): string | undefined {
  const heldMs = (taskOf(first).notBefore ?? 0) - Date.now();
  if (heldMs > 0) return `the rule "hold" keeps the first back for ${Math.ceil(heldMs / 1000)} s more`;
  return first.cause && `the last try failed: ${first.cause}`;
}

interface QueueDependencies {
  store: Store;
  outbox: Pick<Outbox, 'wakeAfter'> & { outcomes: Pick<Outcomes, 'settle'> };
  configuredAccounts(): AccountConfig[];
  obstacleTo(room: Room): string | undefined;
}

/** Shows what waits for each room, and takes it out, as far as a token reaches. */
export class Queue {
  constructor(private readonly dependencies: QueueDependencies) {}

  async list(scope: Scope, { room: named, next }: QueueQuery): Promise<QueuePage> {
    if (named === undefined) return { data: await this.lanes(({ account }) => covers(scope, account)) };
    const after = next === undefined ? 0n : parseSnowflake(next);
    if (after === undefined) throw new ApiError('bad_request', 'next: not a token of this list');
    const room = await this.resolve(scope, named);
    const entries = await this.dependencies.store.read.lanePages.after(room, after, PAGE + 1);
    const page = entries.slice(0, PAGE);
    return {
      data: await this.lanes((lane) => roomName(lane) === roomName(room)),
      deliveries: await Promise.all(page.map((entry) => this.describe(scope, entry))),
      next: entries.length > PAGE ? page.at(-1)?.id.toString() : undefined,
    };
  }

  async drop(scope: Scope, { room: named, all, id }: QueueChoice): Promise<QueueChange> {
    const room = await this.resolve(scope, named);
    return all ? this.purge(room) : this.skip(room, id);
  }

  private skip(room: Room, expectedId: string | undefined): Promise<QueueChange> {
    const { store, outbox } = this.dependencies;
    return store.write(async (transaction) => {
      const [first] = await transaction.lanePages.after(room, 0n, 1);
      if (!first) throw new ApiError('not_found', `nothing waits for ${roomName(room)}`);
      if (expectedId !== undefined && expectedId !== String(first.id))
        throw new ApiError('not_found', `that delivery is not the first that waits for ${roomName(room)}`);
      await transaction.deliveries.bury(first.id, {
        ...first,
        cause: [SKIPPED, first.cause].filter(Boolean).join('; '),
      });
      await this.tellCaller(transaction, first.id, taskOf(first), true);
      outbox.wakeAfter(transaction, room);
      return { count: 1, dead_letters: [String(first.id)], kept: 0 };
    });
  }

  /** From the newest to the oldest, so that the lane is not handed a new head to send after each step. */
  private async purge(room: Room): Promise<QueueChange> {
    const { store, outbox } = this.dependencies;
    const change: QueueChange = { count: 0, dead_letters: [], kept: 0 };
    const step = async (transaction: Transaction, before: bigint) => {
      const entries = await transaction.lanePages.before(room, before, STEP);
      for (const entry of entries) {
        const [{ id, isStarted }, task] = [entry, taskOf(entry)];
        if (task.action === 'delete') {
          change.kept++;
          continue;
        }
        if (isStarted) {
          await transaction.deliveries.bury(id, { ...entry, cause: PURGED });
          change.dead_letters.unshift(String(id));
        } else await transaction.deliveries.finish(id, 'dropped', entry);
        await this.tellCaller(transaction, id, task, isStarted);
        change.count++;
      }
      outbox.wakeAfter(transaction, room);
      return entries[STEP - 1]?.id;
    };
    // Only inside a transaction is a new id above those of all nodes. What is queued later stays.
    let last = await store.write((transaction) => step(transaction, store.ids.next()));
    while (last !== undefined) {
      const before: bigint = last;
      last = await store.write((transaction) => step(transaction, before));
    }
    return change;
  }

  private async tellCaller(transaction: Transaction, id: bigint, task: AnyTask, isDeadLetter: boolean): Promise<void> {
    if (!task.lead && !task.addressed) return;
    await this.dependencies.outbox.outcomes.settle(transaction, id, outcomeOfRemoval(isDeadLetter));
    transaction.tell({ of: 'removed', delivery: String(id), isDeadLetter });
  }

  private async lanes(isWanted: (room: Room) => boolean): Promise<Lane[]> {
    const { store, obstacleTo } = this.dependencies;
    const [sizes, names] = await Promise.all([store.read.backlog.lanes(), store.read.roomNames.all()]);
    const lanes = sizes
      .filter((lane) => lane.waiting > 0 && isWanted(lane))
      .map(async ({ account, channel, waiting }) =>
        (await store.read.lanePages.after({ account, channel }, 0n, 1)).map((first) => ({
          account,
          channel_id: channel,
          aliases: names.flatMap((known) => (known.account === account && known.channel === channel ? known.name : [])),
          waiting,
          oldest_waiting_at: timeOfSnowflake(first.id),
          first_id: String(first.id),
          problem: obstacleTo({ account, channel }) ?? delayOf(first),
        })),
      );
    return (await Promise.all(lanes)).flat();
  }

  private async describe(scope: Scope, entry: LaneEntry): Promise<WaitingDelivery> {
    const { id, messageId, isStarted, failures, cause } = entry;
    const { action, content, lead } = taskOf(entry);
    const message = messageId === undefined ? undefined : await this.dependencies.store.read.messages.get(messageId);
    // This is the message as it was written, before the room's rules have hidden anything.
    const shown = message &&
      !message.deleted &&
      covers(scope, message.account) && {
        author: message.author.name,
        content: action === 'create' || (action === 'update' && !lead) ? message.content : content,
      };
    return { id: String(id), action, queued_at: timeOfSnowflake(id), is_started: isStarted, failures, cause, ...shown };
  }

  /** Aliases are read from the store, so that they also work for an account that is offline, stopped or gone. */
  private async resolve(scope: Scope, named: string): Promise<Room> {
    const { store, configuredAccounts } = this.dependencies;
    const [account = '', ...rest] = named.split('/');
    const channel = rest.join('/');
    if (!covers(scope, account)) throw new ApiError('forbidden', 'this token is limited to other accounts');
    const lanes = (await store.read.backlog.lanes()).filter((lane) => lane.account === account);
    if (lanes.some((lane) => lane.channel === channel && lane.waiting > 0)) return { account, channel };
    const alias = (await store.read.roomNames.of(account)).find(({ name }) => name === channel);
    if (alias) return { account, channel: alias.channel };
    const configured = configuredAccounts().find(({ name }) => name === account)?.configured;
    if (!configured && account !== WEBHOOKS && !(await store.read.renames.hasData(account))) {
      const names = configuredAccounts().flatMap(({ name }) => (covers(scope, name) ? name : []));
      throw new ApiError('not_found', `there is no account "${account.slice(0, 64)}"${suggest(account, names)}`);
    }
    const fault = configured?.checkRoom(channel);
    if (fault) throw new ApiError('not_found', `${fault}${suggest(channel, configured?.rooms ?? [])}`);
    return { account, channel };
  }
}
