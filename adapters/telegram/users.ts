import type { User } from '../../src/kit/index.js';
import type { Chat, InnerMessage, TelegramUser } from './objects.js';

/** Of a person, or the title of a group or channel. */
export function fullName({ first_name, last_name, title }: TelegramUser & { title?: string }): string | undefined {
  return title ?? ([first_name, last_name].filter(Boolean).join(' ') || undefined);
}

export function toUser(user: TelegramUser | Chat): User {
  const nick = fullName(user);
  return { id: user.id, name: user.username ?? nick, nick, is_bot: user.is_bot || undefined };
}

/** A channel or an anonymous administrator speaks as the chat. `from` is then one of Telegram's own bots. */
export function senderOf({ sender_chat, from, chat, author_signature }: InnerMessage): User {
  const user = toUser(sender_chat ?? from ?? chat);
  return sender_chat && author_signature ? { ...user, nick: `${user.nick ?? user.id} (${author_signature})` } : user;
}
