import { type Draft, toPlainText } from '../../src/kit/index.js';
import type { ChatMessage, Person } from './inbound.js';

/** A last name must not be empty, and is shown in capitals. So the whole name goes into the first. */
export const NO_LAST_NAME = ' ';

type Posting = Pick<ChatMessage, 'author' | 'content'>;

/** The login stays the account's own, by which the echo is known. */
export function toPosting({ author, voice, content }: Draft, self: Person): Posting {
  const names = author && voice.showsAuthor && { firstname: author.name.toWellFormed(), lastname: NO_LAST_NAME };
  return { author: { ...self, ...names }, content: toPlainText(content).toWellFormed() };
}

/** A message can carry no nonce, so a send is known by its name and text. */
export const markOf = ({ author, content }: Posting) => JSON.stringify([author.firstname, content]);
