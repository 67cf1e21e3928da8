import { isRefusal } from '../adapter/failures.js';
import type { StoredMessage } from '../store/messages.js';
import type { Part } from '../store/parts.js';
import { isOriginalIn } from './authors.js';
import type { Job } from './job.js';
import type { DeleteTask } from './tasks.js';

/** Removes those of the parts that are still there. One that is already gone counts as removed. */
export async function removeParts({ attempt, account, room }: Job, parts: Part[], progress: string): Promise<void> {
  for (const { platformId: messageId, voice: voiceId, removed } of parts) {
    if (removed) continue;
    await attempt.step({
      send: () =>
        account.connection
          .call('message.delete', { channel: room.channel, messageId, voiceId, key: `${attempt.delivery.id}-x` })
          .catch((error: unknown) => {
            if (!isRefusal(error, 'not_found')) throw error;
          }),
      record: async (transaction) => {
        await transaction.parts.markRemoved(room, messageId);
        return { progress };
      },
    });
  }
}

export async function removeMessage(job: Job, message: StoredMessage, { lead }: DeleteTask): Promise<void> {
  const { attempt, room, store, routes } = job;
  await removeParts(job, await store.read.parts.of(message.id, room), '[]');
  await attempt.record(async (transaction) => {
    if (lead && isOriginalIn(room, message)) await routes.retract(transaction, message);
    return { done: [] };
  });
}

/** Removes a message that was never bridged. If it does not exist, the caller is told. */
export function removeUnmapped({ attempt, account, room }: Job, messageId: string): Promise<void> {
  const { id, inDoubtSince } = attempt.delivery;
  return attempt.step({
    send: () =>
      account.connection
        .call('message.delete', { channel: room.channel, messageId, key: `${id}-x` })
        .catch((error: unknown) => {
          // The attempt in doubt may be what removed it.
          if (inDoubtSince === undefined || !isRefusal(error, 'not_found')) throw error;
        }),
    record: async () => ({ done: [] }),
  });
}
