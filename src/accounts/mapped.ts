import type { Mapped } from '../adapter/contract.js';
import type { Room } from '../protocol/ids.js';
import { isStandInRoot } from '../store/messages.js';
import type { Tables } from '../store/store.js';

/** A page of history, and as many that have gone from it. */
const BEFORE_CURSOR = 200;

/** What the id map holds of a room's latest messages, for an adapter to compare with history. */
export async function latestMapped(tables: Tables, room: Room, cursor: string): Promise<Mapped[]> {
  const found: Mapped[] = [];
  for (const { platformId: id, messageId, pinned, position } of await tables.parts.around(
    room,
    cursor,
    BEFORE_CURSOR,
  )) {
    const message = await tables.messages.get(messageId);
    // History lacks the root of a thread that never had one, which must not read as a deletion.
    if (!message || message.deleted || isStandInRoot(message)) continue;
    // Reactions are kept for a message as a whole, so with several parts only new ones can be told.
    const isWhole =
      position === 0 &&
      (await tables.parts.of(messageId, room)).every((part) => part.platformId === id || part.removed);
    const heard = (await tables.reactions.on(messageId, room)).filter(({ heard, active }) => heard && active);
    const reactions = heard.map(({ emoji, emojiId, userId }) => ({
      emoji: { id: emojiId, name: /^:(.+):$/.exec(emoji)?.[1] },
      userId,
    }));
    found.push({ id, revisedAt: message.revisedAt, isPinned: pinned, reactions: isWhole ? reactions : [] });
  }
  return found;
}

/** Whether the message is in the id map, or parked. It moves from the second to the first, so that is read last. */
export async function isAccepted({ parkedEvents, parts }: Tables, room: Room, id: string): Promise<boolean> {
  return (await parkedEvents.hasMessage(room, id)) || (await parts.find(room, id)) !== undefined;
}
