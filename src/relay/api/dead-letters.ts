import { covers, type Scope } from '../../config/server.js';
import { WEBHOOKS } from '../../events/webhooks.js';
import type { DeadLetter, DeadLetterChoice } from '../../protocol/dead-letters.js';
import { ApiError } from '../../protocol/errors.js';
import { parseSnowflake, type Room, roomName } from '../../protocol/ids.js';
import type { List } from '../../protocol/resources.js';
import { serializeContent } from '../../protocol/serialize.js';
import type { DeadDelivery } from '../../store/deliveries.js';
import type { Store, Transaction } from '../../store/store.js';
import type { Views } from '../routing/view.js';
import { isAddressedEdit, isWrite, readTask, writeTask } from '../tasks.js';

const PAGE = 100;

/** Undefined for an event that a webhook refused. */
const taskOf = ({ account, task }: DeadDelivery) => (account === WEBHOOKS ? undefined : readTask(task));

/** An edit through the API has its own text, which must not undo a later one's. */
async function isOvertaken({ messages, deliveries }: Transaction, letter: DeadDelivery): Promise<boolean> {
  const message = letter.messageId === undefined ? undefined : await messages.get(letter.messageId);
  if (!message || message.origin !== undefined) return false;
  const waitsBehind = (await deliveries.of(message.id)).some((other) => {
    const task = readTask(other.task);
    const isLater = other.deadAt === undefined && other.id > letter.id && roomName(other) === roomName(letter);
    return isLater && isWrite(task) && isAddressedEdit(task) && !task.retried;
  });
  return waitsBehind || message.revisedAt > letter.deadAt;
}

/** The deliveries that were given up, as far as a token reaches. */
export class DeadLetters {
  constructor(
    private readonly store: Store,
    private readonly wakeAfter: (transaction: Transaction, room: Room) => void,
    /** Needed only for tokens that do not reach every account. */
    private readonly views?: Views,
  ) {}

  async list(scope: Scope, next: string | undefined): Promise<List<DeadLetter>> {
    const after = next ? parseSnowflake(next) : 0n;
    if (after === undefined) throw new ApiError('bad_request', 'next: not a token of this list');
    const page = await this.store.read.deliveries.dead(after, PAGE);
    const covered = page.filter(({ account }) => covers(scope, account));
    const data = await Promise.all(covered.map((letter) => this.describe(scope, letter)));
    return { data, next: page.length < PAGE ? undefined : page.at(-1)?.id.toString() };
  }

  /** Each goes to the end of its lane, under a new id, and sends its message as it reads then. */
  retry(scope: Scope, choice: DeadLetterChoice): Promise<number> {
    return this.forEach(scope, choice, async (transaction, letter) => {
      const { id, account, channel } = letter;
      const task = taskOf(letter);
      if (task && isAddressedEdit(task) && (await isOvertaken(transaction, letter)))
        return transaction.deliveries.finish(id, 'dropped', letter);
      const again = task && isWrite(task) ? writeTask({ ...task, retried: true }) : letter.task;
      await transaction.deliveries.revive(id, this.store.ids.next(), again);
      this.wakeAfter(transaction, { account, channel });
    });
  }

  drop(scope: Scope, choice: DeadLetterChoice): Promise<number> {
    return this.forEach(scope, choice, ({ deliveries }, letter) => deliveries.finish(letter.id, 'dropped', letter));
  }

  private async describe(scope: Scope, letter: DeadDelivery): Promise<DeadLetter> {
    const { id, account, channel, cause, deadAt } = letter;
    const [action = 'notify', content] = [taskOf(letter)?.action, await this.textOf(scope, letter)];
    return { id: String(id), account, channel_id: channel, action, content, cause, failed_at: deadAt };
  }

  /** A token that does not reach the room of the original gets the text as the letter's room would. */
  private async textOf(scope: Scope, letter: DeadDelivery): Promise<string | undefined> {
    const [task, tables] = [taskOf(letter), this.store.read];
    const message = letter.messageId === undefined ? undefined : await tables.messages.get(letter.messageId);
    if (!task || !isWrite(task) || !message) return undefined;
    const content = isAddressedEdit(task) ? task.content : message.content;
    if (covers(scope, message.account)) return content;
    const body = (await this.views?.open(tables, message.id, { room: letter, hub: letter }))?.body(content);
    return body && serializeContent(body);
  }

  /** Named ones are dealt with all together or not at all. Without names, a page at a time, and not those that fail anew. */
  private async forEach(
    scope: Scope,
    { ids }: DeadLetterChoice,
    act: (transaction: Transaction, letter: DeadDelivery) => Promise<void>,
  ): Promise<number> {
    if (ids) {
      return this.store.write(async (transaction) => {
        const letters: DeadDelivery[] = [];
        for (const name of new Set(ids)) {
          const id = parseSnowflake(name);
          const [letter] = id === undefined ? [] : await transaction.deliveries.dead(id - 1n, 1);
          if (!letter || letter.id !== id || !covers(scope, letter.account)) {
            throw new ApiError('not_found', `there is no dead letter ${name.slice(0, 30)}`);
          }
          letters.push(letter);
        }
        for (const letter of letters.sort((a, b) => Number(a.id - b.id))) await act(transaction, letter);
        return letters.length;
      });
    }
    const end = this.store.ids.next();
    let count = 0;
    for (let after: bigint | undefined = 0n; after !== undefined; ) {
      const from: bigint = after;
      after = await this.store.write(async (transaction) => {
        const page = (await transaction.deliveries.dead(from, PAGE)).filter(({ id }) => id < end);
        for (const letter of page.filter(({ account }) => covers(scope, account))) {
          await act(transaction, letter);
          count++;
        }
        return page.at(-1)?.id;
      });
    }
    return count;
  }
}
