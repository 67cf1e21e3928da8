import type { PinChanged } from '../../protocol/events.js';
import type { Transaction } from '../../store/store.js';
import { authorOfUser } from '../authors.js';
import type { Services } from '../job.js';
import type { RoomContext } from '../room-context.js';

/** Stores a pin that a room reports. Some platforms report it with every change to the message. */
export async function takePin(services: Services, where: RoomContext, transaction: Transaction, event: PinChanged) {
  const { messageId, isPinned, origin, user, isAsked } = event;
  const part = await transaction.parts.find(where.room, messageId);
  const message = part && (await transaction.messages.get(part.messageId));
  if (!part || !message || message.deleted || (part.pinned === isPinned && !origin)) return;
  if (!isAsked) await transaction.parts.setPinned(where.room, messageId, isPinned);
  const pinnedAt = origin?.revision ?? Math.max(Date.now(), message.pinnedAt + 1);
  const isNews = pinnedAt > message.pinnedAt;
  // A room that reports an older state than the message has is behind, too.
  const isBehind = isNews ? isAsked : !isAsked && isPinned !== message.pinned;
  if (isBehind) await services.router.queueIn(transaction, [where.hub], message.id, { action: 'pin' });
  if (!isNews) return;
  await transaction.messages.setPinned(message.id, isPinned, pinnedAt);
  if (!isAsked) await services.announcer.pin(transaction, where, messageId, { ...message, pinned: isPinned, pinnedAt });
  const by = user && authorOfUser(where.account, user);
  await services.router.queueChange(transaction, where.hub, message.id, { action: 'pin', by: by?.name }, by);
}
