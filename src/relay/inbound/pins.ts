import type { PinChanged } from '../../protocol/events.js';
import type { Transaction } from '../../store/store.js';
import type { Announcer } from '../announcer.js';
import { authorOfUser } from '../authors.js';
import type { RoomContext } from '../room-context.js';
import type { Router } from '../routing/router.js';

interface Dependencies {
  router: Router;
  announcer: Announcer;
}

/** Stores a pin that a room reports. Some platforms report it with every change to the message. */
export async function takePin(
  { router, announcer }: Dependencies,
  where: RoomContext,
  transaction: Transaction,
  event: PinChanged,
) {
  const { messageId, isPinned, origin, user, isAsked } = event;
  const part = await transaction.parts.find(where.room, messageId);
  const message = part && (await transaction.messages.get(part.messageId));
  if (!part || !message || message.deleted || (part.pinned === isPinned && !origin)) return;
  if (!isAsked) await transaction.parts.setPinned(where.room, messageId, isPinned);
  const pinnedAt = origin?.revision ?? Math.max(Date.now(), message.pinnedAt + 1);
  const isNews = pinnedAt > message.pinnedAt;
  // A room that reports an older state than the message has is behind, too.
  const isBehind = isNews ? isAsked : !isAsked && isPinned !== message.pinned;
  if (isBehind) await router.queueIn(transaction, [where.hub], message.id, { action: 'pin' });
  if (!isNews) return;
  await transaction.messages.setPinned(message.id, isPinned, pinnedAt);
  if (!isAsked) await announcer.pin(transaction, where, messageId, { ...message, pinned: isPinned, pinnedAt });
  const by = user && authorOfUser(where.account, user);
  await router.queueChange(transaction, where.hub, message.id, { action: 'pin', by: by?.name }, by);
}
