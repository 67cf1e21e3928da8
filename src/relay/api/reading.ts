import { openEnvelope } from '../../markup/envelope.js';
import type { TreeMessage } from '../../protocol/events.js';
import type { Message } from '../../protocol/resources.js';
import type { Tables } from '../../store/store.js';
import { wireMessage } from '../render/wire.js';
import type { RoomContext } from '../room-context.js';
import type { Views } from '../routing/view.js';

/** A platform's message for the API. For what the relay posted, the id map knows the author and the parent. */
export async function present(
  tables: Tables,
  views: Views,
  where: RoomContext,
  message: TreeMessage,
): Promise<Message> {
  const { account, room, place } = where;
  const shown = { ...message, ...openEnvelope(message.content) };
  const part = await tables.parts.find(room, message.id);
  const view = part?.voice === undefined ? undefined : await views.open(tables, part.messageId, where);
  if (!view) return wireMessage(place, shown);
  const parentId = part?.position === 0 && !shown.quote ? (await view.parentIn(room))?.id : undefined;
  return wireMessage(place, {
    ...shown,
    user: account.user,
    author: view.authorIn(room),
    quote: shown.quote ?? (parentId ? { id: parentId } : undefined),
  });
}
