import { authorElement, cleanName } from '../../markup/envelope.js';
import type { TreeMessage } from '../../protocol/events.js';
import { displayName, type User } from '../../protocol/resources.js';

/** How a webhook's or ghost's message reads in Satori: from the login's own user, and starting with `<author>`. */
export function asCopy(message: TreeMessage, login: User): TreeMessage {
  const { id, avatar } = message.user;
  const author = authorElement({ id, name: cleanName(displayName(message.user)), avatar });
  return { ...message, user: login, content: [author, ...message.content] };
}
