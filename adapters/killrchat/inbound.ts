import { z } from 'zod';
import type { TreeMessage, User } from '../../src/kit/index.js';
import { MESSAGE_ID, timeOf } from './ids.js';

export const Person = z.object({ login: z.string(), firstname: z.string(), lastname: z.string() });
export type Person = z.infer<typeof Person>;

/** Its `creationDate` is in the server's unnamed time zone, so the time is read from the id. */
export const ChatMessage = z.object({
  messageId: z.string().regex(MESSAGE_ID),
  author: Person,
  content: z.string(),
  systemMessage: z.boolean(),
});
export type ChatMessage = z.infer<typeof ChatMessage>;

export function toUser({ login, firstname, lastname }: Person): User {
  return { id: login, name: `${firstname} ${lastname}`.trim() || login };
}

export function toTreeMessage({ messageId: id, author, content }: ChatMessage): TreeMessage {
  return { id, user: toUser(author), content: [content], createdAt: timeOf(id) };
}
