import type { Removal } from '../../adapter/contract.js';
import { unlessRefused } from '../../base/failures.js';
import type { StoredMessage } from '../../store/messages.js';
import type { Part } from '../../store/parts.js';
import type { Transaction } from '../../store/store.js';
import { beganIn } from '../authors.js';
import type { Job } from '../job.js';
import type { DeleteTask } from '../tasks.js';
import { postNote } from './notes.js';

function callDelete({ attempt, account, room }: Job, removal: Omit<Removal, 'channel' | 'key'>): Promise<unknown> {
  return account.connection.call('message.delete', {
    ...removal,
    channel: room.channel,
    key: `${attempt.delivery.id}-x`,
  });
}

/** Removes those of the parts that are still there. One that is already gone counts as removed. */
export async function removeParts(
  job: Job,
  parts: Part[],
  progress: string,
  origin?: Removal['origin'],
): Promise<void> {
  const { attempt, room } = job;
  for (const { platformId: messageId, voice: voiceId, removed } of parts) {
    if (removed) continue;
    await attempt.step({
      send: () => unlessRefused(callDelete(job, { messageId, voiceId, origin }), 'not_found'),
      record: async (transaction) => {
        await transaction.parts.markRemoved(room, messageId);
        return { progress };
      },
    });
  }
}

export async function removeMessage(job: Job, message: StoredMessage, task: DeleteTask): Promise<void> {
  const { attempt, account, room, hub, store, router, origins, announcer } = job;
  const { lead, via, original } = task;
  // Only the Roomspan where a message began can say that it is gone everywhere.
  const isOwn = beganIn(room, message) && message.origin === undefined;
  const withOriginal = lead && !isOwn && router.deletesOriginal(hub, message);
  const retracts = lead && (via !== undefined || isOwn || withOriginal);
  const isRetracted = retracts || message.deleted;
  const all = await store.read.parts.of(message.id, room);
  const parts = all.filter((part) => lead || original || part.voice !== undefined);
  const record = async (transaction: Transaction) => {
    for (const { platformId } of parts) await transaction.parts.markRemoved(room, platformId);
    if (retracts) await router.retract(transaction, job, message, withOriginal);
    if (message.deleted) await router.erase(transaction, message.id, room);
    if (parts[0]) await announcer.removal(transaction, job, parts[0], { ...message, deleted: isRetracted });
    return { done: [] };
  };
  if (!account.carries('message.delete') && parts.some(({ removed }) => !removed)) {
    const text = () => `A message by ${message.author.name} was deleted`;
    return postNote(job, message, { kind: 'deletes', text }, record);
  }
  await removeParts(job, parts, '[]', isRetracted ? { ...origins.of(message), retracted: true } : undefined);
  await attempt.record(record);
}

/** Removes a message that the id map does not know. If it does not exist, the caller is told. */
export function removeUnmapped(job: Job, messageId: string): Promise<void> {
  const remove = () => callDelete(job, { messageId });
  return job.attempt.step({
    // An attempt in doubt may be what removed it.
    send: job.attempt.delivery.inDoubtSince === undefined ? remove : () => unlessRefused(remove(), 'not_found'),
    record: async (transaction) => {
      await job.announcer.deleted(transaction, job, { messageId });
      return { done: [] };
    },
  });
}
