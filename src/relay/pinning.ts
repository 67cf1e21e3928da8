import { isRefusal } from '../adapter/failures.js';
import type { PinChanged } from '../protocol/events.js';
import type { StoredMessage } from '../store/messages.js';
import type { Transaction } from '../store/store.js';
import { authorOfUser } from './authors.js';
import type { Job, Services } from './job.js';
import { postNote } from './notes.js';
import type { Scene } from './scene.js';
import type { PinTask } from './tasks.js';

/** Stores a pin that a room reports. Some platforms report it with every change to the message. */
export async function takePin(services: Services, scene: Scene, transaction: Transaction, event: PinChanged) {
  const { messageId, isPinned, origin, user, isAsked } = event;
  const part = await transaction.parts.find(scene.room, messageId);
  const message = part && (await transaction.messages.get(part.messageId));
  if (!part || !message || message.deleted || (part.pinned === isPinned && !origin)) return;
  if (!isAsked) await transaction.parts.setPinned(scene.room, messageId, isPinned);
  const pinnedAt = origin?.revision ?? Math.max(Date.now(), message.pinnedAt + 1);
  const isNews = pinnedAt > message.pinnedAt;
  // A room that reports an older state than the message has is behind, too.
  const isBehind = isNews ? isAsked : !isAsked && isPinned !== message.pinned;
  if (isBehind) await services.routes.enqueue(transaction, [scene.hub], message.id, { action: 'pin' });
  if (!isNews) return;
  await transaction.messages.setPinned(message.id, isPinned, pinnedAt);
  if (!isAsked) await services.announcer.pin(transaction, scene, messageId, { ...message, pinned: isPinned, pinnedAt });
  const by = user && authorOfUser(scene.account, user);
  await services.routes.fanOut(transaction, scene.hub, message.id, { action: 'pin', by: by?.name }, by);
}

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
