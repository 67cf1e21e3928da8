import { z } from 'zod';
import { Id, type TreeMessage, type User } from '../../src/kit/index.js';

/** Apps fill these as they like, so an odd one counts as absent. */
export const optionalText = z.string().min(1).optional().catch(undefined);
export const optionalAddress = z
  .url({ protocol: /^https?$/ })
  .optional()
  .catch(undefined);

export const MessageRef = z.object({ chId: z.string(), msgId: Id });

export const ChatMessage = MessageRef.extend({
  date: z.int(),
  ver: z.number().catch(1),
  updatedAt: z.number().optional().catch(undefined),
  /** The system's messages have no id in it, or an empty one. */
  from: z.object({ id: optionalText, name: optionalText, pic: optionalAddress }).catch({}),
  content: z.object({ text: optionalText, roomspan: optionalText }).catch({}),
});
export type ChatMessage = z.infer<typeof ChatMessage>;

export function toTreeMessage({ msgId, date, ver, updatedAt, from, content }: ChatMessage): TreeMessage {
  const user: User = from.id
    ? { id: from.id, name: from.name, avatar: from.pic }
    : { id: 'system', name: from.name ?? 'System', avatar: from.pic, is_bot: true };
  return {
    id: msgId,
    user,
    content: [content.text ?? '[a message that only the app can show]'],
    createdAt: date,
    updatedAt: ver > 1 ? updatedAt : undefined,
  };
}

/** All who speak through the system share its id. */
export function toEvent(message: ChatMessage) {
  return { message: toTreeMessage(message), persona: message.from.id ? undefined : message.from.name };
}
