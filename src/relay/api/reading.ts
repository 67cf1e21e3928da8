import { openEnvelope } from '../../markup/envelope.js';
import type { TreeMessage } from '../../protocol/events.js';
import type { Message } from '../../protocol/resources.js';
import type { Tables } from '../../store/store.js';
import { authorShownIn } from '../authors.js';
import { parentIn } from '../render/replies.js';
import { wireMessage } from '../render/wire.js';
import type { RoomContext } from '../room-context.js';

/** A platform's message for the API. For what the relay posted, the id map knows the author and the parent. */
export async function present(
  tables: Tables,
  { account, room, place }: RoomContext,
  message: TreeMessage,
): Promise<Message> {
  const shown = { ...message, ...openEnvelope(message.content) };
  const part = await tables.parts.find(room, message.id);
  const stored = part?.voice === undefined ? undefined : await tables.messages.get(part.messageId);
  if (!stored) return wireMessage(place, shown);
  const parentId = part?.position === 0 ? (await parentIn(room, stored, tables))?.id : undefined;
  return wireMessage(place, {
    ...shown,
    user: account.user,
    author: authorShownIn(room, stored),
    quote: shown.quote ?? (parentId ? { id: parentId } : undefined),
  });
}
