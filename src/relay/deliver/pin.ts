import { isRefusal } from '../../base/failures.js';
import type { StoredMessage } from '../../store/messages.js';
import type { Transaction } from '../../store/store.js';
import type { Job } from '../job.js';
import type { PinTask } from '../tasks.js';
import { postNote } from './notes.js';

/** Brings a room to the message's latest state, so that rooms agree however their changes have crossed. */
export async function pin(job: Job, message: StoredMessage, { by }: PinTask): Promise<void> {
  const { attempt, account, room, store, origins, announcer } = job;
  const { pinned, pinnedAt } = message;
  const shown = (await store.read.parts.of(message.id, room)).filter(({ removed }) => !removed);
  const part = shown.find((other) => other.pinned) ?? shown[0];
  if (!part || message.deleted || part.pinned === pinned) return attempt.record(async () => ({ done: [] }));
  const record = async (transaction: Transaction) => {
    await transaction.parts.setPinned(room, part.platformId, pinned);
    await announcer.pin(transaction, job, part.platformId, message);
    return { done: [] };
  };
  const method = pinned ? 'pin.create' : 'pin.delete';
  const _roomspan = { id: origins.idOf(message), revision: pinnedAt };
  const send = () =>
    account.connection.call(method, { channel_id: room.channel, message_id: part.platformId, _roomspan });
  try {
    if (account.carries(method)) return await attempt.step({ send, record });
  } catch (error) {
    // Pinning takes a right that few bots are given.
    if (!isRefusal(error)) throw error;
  }
  const text = (about: string) => `${by ?? 'Someone'} ${pinned ? 'pinned' : 'unpinned'} ${about}`;
  // A room that has pins keeps the state that it really has, or its next report would read as a change.
  return postNote(job, message, { kind: 'pins', text }, account.carries(method) ? async () => ({ done: [] }) : record);
}
