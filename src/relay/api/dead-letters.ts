import { z } from 'zod';
import { covers, type Scope } from '../../config/server.js';
import type { DeadLetter, DeadLetterChoice } from '../../protocol/dead-letters.js';
import { ApiError } from '../../protocol/errors.js';
import { parseSnowflake, type Room } from '../../protocol/ids.js';
import type { List } from '../../protocol/resources.js';
import type { DeadDelivery } from '../../store/deliveries.js';
import type { Store, Transaction } from '../../store/store.js';

const PAGE = 100;
/** The relay's tasks and the webhooks' alike. */
const AnyTask = z.looseObject({ action: z.string(), content: z.string().optional(), lead: z.unknown().optional() });

function toLetter({ id, account, channel, task, cause, deadAt }: DeadDelivery): DeadLetter {
  const { action, content } = AnyTask.parse(JSON.parse(task));
  return { id: String(id), account, channel_id: channel, action, content, cause, failed_at: deadAt };
}

/** The deliveries that a platform refused, as far as a token reaches. */
export class DeadLetters {
  constructor(
    private readonly store: Store,
    private readonly wakeAfter: (transaction: Transaction, room: Room) => void,
  ) {}

  async list(scope: Scope, next: string | undefined): Promise<List<DeadLetter>> {
    const after = next ? parseSnowflake(next) : 0n;
    if (after === undefined) throw new ApiError('bad_request', 'next: not a token of this list');
    const page = await this.store.read.deliveries.dead(after, PAGE);
    const data: DeadLetter[] = [];
    for (const letter of page.filter(({ account }) => covers(scope, account))) {
      // A task holds the text as it was written, before the room's rules have hidden anything.
      const message = letter.messageId === undefined ? undefined : await this.store.read.messages.get(letter.messageId);
      data.push({ ...toLetter(letter), ...(message && !covers(scope, message.account) && { content: undefined }) });
    }
    return { data, next: page.length < PAGE ? undefined : page.at(-1)?.id.toString() };
  }

  /** Each goes to the end of its lane, under a new id, since a platform would answer the old key as it did before. */
  retry(scope: Scope, choice: DeadLetterChoice): Promise<number> {
    return this.forEach(scope, choice, async (transaction, { id, account, channel, messageId, task, progress }) => {
      const stored = AnyTask.parse(JSON.parse(task));
      const message = messageId === undefined ? undefined : await transaction.messages.get(messageId);
      // The edits since then found no copy to change. Parts that have gone out belong to the old text, though.
      const isOutdated = message && stored.content !== undefined && !stored.lead && progress === undefined;
      const current = isOutdated ? { ...stored, content: message.content, revision: message.revision } : stored;
      await transaction.deliveries.revive(id, this.store.ids.next(), JSON.stringify(current));
      this.wakeAfter(transaction, { account, channel });
    });
  }

  drop(scope: Scope, choice: DeadLetterChoice): Promise<number> {
    return this.forEach(scope, choice, ({ deliveries }, letter) => deliveries.finish(letter.id, 'dropped', letter));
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
