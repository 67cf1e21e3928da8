import type { Account } from '../accounts/account.js';
import type { Author } from '../adapter/contract.js';
import { cleanName, type Speaker } from '../markup/envelope.js';
import { type Room, roomName } from '../protocol/ids.js';
import { displayName, type User } from '../protocol/resources.js';
import type { StoredMessage } from '../store/messages.js';

function authorOn(account: Account, speaker: Speaker, identity: string[]): Author {
  return {
    key: JSON.stringify([account.lineage.stableName, ...identity]),
    platform: account.config.platform,
    ...speaker,
  };
}

export function authorOfUser(account: Account, user: User, persona?: string): Author {
  const speaker = { id: user.id, name: cleanName(displayName(user)) || user.id, avatar: user.avatar };
  const id = account.stableUserId(user.id);
  const author = authorOn(account, speaker, persona === undefined ? ['user', id] : ['user', id, persona]);
  return { username: user.nick && user.name, isBot: user.is_bot || undefined, ...author };
}

/** One of several speakers who share a user, as those of a webhook do. */
export function isPersona({ key }: Author): boolean {
  const identity: unknown = JSON.parse(key);
  return Array.isArray(identity) && identity.length > 3;
}

/** An `<author>` has identities of its own, so that a caller cannot rename a real person's ghost. */
export function authorOfElement(account: Account, speaker: Speaker): Author {
  return authorOn(account, speaker, ['author', speaker.id]);
}

export function isOriginalIn(room: Room, message: Room): boolean {
  return roomName(room) === roomName(message);
}

/** What another Roomspan had posted is a copy even in the room through which it came. */
export function beganIn(room: Room, message: Room & Pick<StoredMessage, 'origin' | 'source'>): boolean {
  return isOriginalIn(room, message) && (message.origin === undefined || message.source === 'platform');
}
