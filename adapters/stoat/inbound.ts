import {
  type Content,
  displayName,
  element,
  embedContent,
  fileElement,
  fromMarkdown,
  isBlank,
  readTimeToken,
  replaceText,
  type TokenReader,
  type TreeMessage,
  type User,
} from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import { timeOf, ULID } from './ids.js';
import type { StoatFile, StoatMessage } from './objects.js';
import { withoutDefusing } from './outbound.js';

const GROUPS = new Map([
  ['@everyone', { type: 'all', flag: 1 << 2 }],
  ['@online', { type: 'here', flag: 1 << 3 }],
]);
const TOKEN = new RegExp(`^([@#%:])(${ULID}):?$`);
const MOST_LOOKED_UP = 5;

/** The users whose names a message needs. */
export function peopleIn({ author, webhook, content }: StoatMessage): string[] {
  const mentioned = [...(content ?? '').matchAll(new RegExp(`<@(${ULID})>`, 'g'))].flatMap(([, id]) => id ?? []);
  return [...(webhook ? [] : [author]), ...mentioned.slice(0, MOST_LOOKED_UP)];
}

function tokenReader({ channel, flags }: StoatMessage, directory: Directory): TokenReader {
  const server = directory.channels.get(channel)?.server;
  return (token) => {
    const group = GROUPS.get(token);
    if (group) return (flags ?? 0) & group.flag ? element('at', { type: group.type, name: token.slice(1) }) : undefined;
    const [, sigil, id = ''] = TOKEN.exec(token) ?? [];
    switch (sigil) {
      case '@':
        return element('at', {
          id,
          name: directory.users.has(id) ? displayName(directory.user(id, server)) : undefined,
        });
      case '%':
        return element('at', { role: id, name: directory.roleName(server, id) });
      case '#':
        return element('sharp', { id, name: directory.channels.get(id)?.name ?? undefined });
      case ':':
        return element('emoji', {
          id,
          name: directory.emojis.get(id)?.name ?? 'emoji',
          src: `${directory.fileHost}/emojis/${id}`,
        });
      default:
        return readTimeToken(token);
    }
  };
}

/** A webhook or a masquerade speaks under a name of its own. */
function speakerOf({ author, channel, webhook, masquerade }: StoatMessage, directory: Directory): User {
  const user = directory.user(author, directory.channels.get(channel)?.server);
  if (!webhook && !masquerade) return user;
  const ownAvatar = webhook?.avatar
    ? `${directory.fileHost}/avatars/${encodeURIComponent(webhook.avatar)}`
    : user.avatar;
  return {
    id: author,
    name: masquerade?.name ?? webhook?.name ?? displayName(user),
    avatar: /^https?:/.test(masquerade?.avatar ?? '') ? (masquerade?.avatar ?? undefined) : ownAvatar,
    is_bot: webhook ? true : user.is_bot,
  };
}

export function fromStoatText(text: string, readToken?: TokenReader): Content {
  return replaceText(fromMarkdown(text, readToken, 'commonmark'), withoutDefusing);
}

export function toTreeMessage(message: StoatMessage, directory: Directory): TreeMessage {
  const { _id: id, content, attachments, embeds, replies, member, edited } = message;
  const read = (text: string | null | undefined) => fromStoatText(text ?? '', tokenReader(message, directory));
  const toFile = (file: StoatFile) =>
    fileElement({
      ...file.metadata,
      src: directory.addressOf(file, true),
      name: file.filename,
      contentType: file.content_type,
      size: file.size,
    });
  // The other types are previews of links.
  const cards = (embeds ?? []).flatMap(({ type, title, url, description, media }) =>
    type === 'Text'
      ? embedContent({
          title: title ? [title] : [],
          url,
          lines: [read(description)],
          files: media ? [toFile(media)] : [],
        })
      : [],
  );
  const body = [...read(content), ...(attachments ?? []).map(toFile), ...cards];
  const quote = replies?.[0] ? [element('quote', { id: replies[0] })] : [];
  return {
    id,
    user: speakerOf(message, directory),
    member: member ? { ...directory.member(member), user: undefined } : undefined,
    content: [...quote, ...(isBlank(body) ? ['[a message that only Stoat can show]'] : body)],
    createdAt: timeOf(id),
    updatedAt: edited ?? undefined,
  };
}
