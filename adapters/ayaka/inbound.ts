import { type Content, element, type TreeMessage } from '../../src/kit/index.js';
import type { AyakaMessage } from './objects.js';

const TOKEN = /(<[@#]\d{1,20}>)/;

export const mentionedIn = (text: string) => text.match(/(?<=<@)\d{1,20}(?=>)/g) ?? [];

/** Ayaka defines no markup but its mentions. */
function fromAyakaText(text: string, nameOf: (id: string) => string | undefined): Content {
  return text.split(TOKEN).flatMap((piece, index): Content => {
    if (index % 2 === 0) return piece ? [piece] : [];
    const id = piece.slice(2, -1);
    return [element(piece[1] === '@' ? 'at' : 'sharp', { id, name: nameOf(id) })];
  });
}

export function toMessage(message: AyakaMessage, nameOf: (id: string) => string | undefined): TreeMessage {
  const { user, ...member } = message.author;
  return {
    id: message._id,
    user: { ...user, nick: member.nick, avatar: member.avatar ?? user.avatar },
    member,
    content: fromAyakaText(message.content, nameOf),
    createdAt: message.created_at,
  };
}
