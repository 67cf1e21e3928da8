import { unlessRefused } from '../adapter/failures.js';
import type { StoredMessage } from '../store/messages.js';
import type { Part } from '../store/parts.js';
import { isOriginalIn } from './authors.js';
import type { Job } from './job.js';
import type { DeleteTask } from './tasks.js';

function callDelete({ attempt, account, room }: Job, messageId: string, voiceId?: string): Promise<unknown> {
  const key = `${attempt.delivery.id}-x`;
  return account.connection.call('message.delete', { channel: room.channel, messageId, voiceId, key });
}

/** Removes those of the parts that are still there. One that is already gone counts as removed. */
export async function removeParts(job: Job, parts: Part[], progress: string): Promise<void> {
  const { attempt, room } = job;
  for (const { platformId: messageId, voice: voiceId, removed } of parts) {
    if (removed) continue;
    await attempt.step({
      send: () => unlessRefused(callDelete(job, messageId, voiceId), 'not_found'),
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
export function removeUnmapped(job: Job, messageId: string): Promise<void> {
  const remove = () => callDelete(job, messageId);
  return job.attempt.step({
    // An attempt in doubt may be what removed it.
    send: job.attempt.delivery.inDoubtSince === undefined ? remove : () => unlessRefused(remove(), 'not_found'),
    record: async () => ({ done: [] }),
  });
}
