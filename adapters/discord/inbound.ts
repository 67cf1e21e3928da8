import type { z } from 'zod';
import {
  authorElement,
  type Content,
  componentsContent,
  displayName,
  element,
  embedsContent,
  fileElement,
  fromMarkdown,
  type GuildMember,
  isBlank,
  pollContent,
  readTimeToken,
  type TokenReader,
  type TreeMessage,
  type User,
} from '../../src/kit/index.js';
import { type Body, type DiscordMember, type DiscordMessage, type DiscordUser, type Member, REPLY } from './objects.js';
import { DEFAULT_CDN } from './settings.js';

/** What a message alone does not say. */
export interface Directory {
  cdn: string;
  channelName(id: string): string | undefined;
  roleName(id: string): string | undefined;
}

const GROUPS = new Map(Object.entries({ '@everyone': 'all', '@here': 'here' }));
const SPOILER_FLAG = 1 << 3;
const [LOTTIE, GIF] = [3, 4];

export function toUser(user: z.infer<typeof DiscordUser>, cdn: string, member?: z.infer<typeof Member>): User {
  return {
    id: user.id,
    name: user.username,
    nick: member?.nick ?? user.global_name ?? undefined,
    avatar: user.avatar ? `${cdn}/avatars/${user.id}/${user.avatar}.png` : undefined,
    is_bot: user.bot,
  };
}

export function toMember(
  member: z.infer<typeof DiscordMember>,
  guildId: string,
  userId: string,
  directory: Directory,
): GuildMember {
  return {
    nick: member.nick ?? undefined,
    avatar: member.avatar
      ? `${directory.cdn}/guilds/${guildId}/users/${userId}/avatars/${member.avatar}.png`
      : undefined,
    joined_at: member.joined_at ?? undefined,
    roles: member.roles?.map((id) => ({ id, name: directory.roleName(id) })),
  };
}

function tokenReader({ mentions, mention_everyone }: Body, directory: Directory): TokenReader {
  return (token) => {
    // Without the right to notify everyone, these words are only text.
    const group = mention_everyone && GROUPS.get(token);
    if (group) return element('at', { type: group });
    const [, kind, id = ''] = /^(@&|@!?|#)(\d{1,20})$/.exec(token) ?? [];
    if (kind === '@&') return element('at', { role: id, name: directory.roleName(id) });
    if (kind === '#') return element('sharp', { id, name: directory.channelName(id) });
    if (kind) {
      const user = mentions.find((mentioned) => mentioned.id === id);
      return element('at', { id, name: user && displayName(toUser(user, directory.cdn, user.member)) });
    }
    const [, animated, name, emojiId] = /^(a)?:(\w+):(\d+)$/.exec(token) ?? [];
    if (!name) return readTimeToken(token) ?? /^(\/[^:]+):\d+$/.exec(token)?.[1];
    return element('emoji', {
      id: emojiId,
      name,
      src: `${directory.cdn}/emojis/${emojiId}.${animated ? 'gif' : 'png'}`,
    });
  };
}

/** A Lottie sticker has no bitmap, and Discord serves GIF stickers from another host. */
function stickerAddress({ id, format_type }: Body['sticker_items'][number], cdn: string): string | undefined {
  if (!id || format_type === LOTTIE) return undefined;
  if (format_type !== GIF) return `${cdn}/stickers/${id}.png`;
  return `${cdn === DEFAULT_CDN ? 'https://media.discordapp.net' : cdn}/stickers/${id}.gif`;
}

function bodyContent(body: Body, directory: Directory): Content {
  const read = (markdown: string) => fromMarkdown(markdown, tokenReader(body, directory));
  const files = body.attachments.map(({ url, filename, content_type, duration_secs, waveform, flags, ...sizes }) =>
    fileElement({
      ...sizes,
      src: url,
      name: filename,
      contentType: content_type,
      seconds: duration_secs,
      isVoice: Boolean(waveform),
      isSpoiler: ((flags ?? 0) & SPOILER_FLAG) !== 0,
    }),
  );
  const stickers = body.sticker_items.map((sticker) =>
    fileElement({ src: stickerAddress(sticker, directory.cdn), name: sticker.name, kind: 'img', isSticker: true }),
  );
  const cards = [...embedsContent(body.embeds, body.content, read), ...componentsContent(body.components, read)];
  return [...read(body.content), ...files, ...cards, ...stickers];
}

function quoteOf(message: DiscordMessage, directory: Directory): Content {
  // Pins, forwards and crossposts carry a reference too.
  const id = message.type === REPLY ? message.message_reference?.message_id : undefined;
  if (!id) return [];
  const parent = message.referenced_message;
  if (!parent) return [element('quote', { id })];
  const author = authorElement({ id: parent.author.id, name: displayName(toUser(parent.author, directory.cdn)) });
  return [element('quote', { id }, [author, ...bodyContent(parent, directory)])];
}

export function toTreeMessage(message: DiscordMessage, directory: Directory): TreeMessage {
  const { poll, member, guild_id, author } = message;
  const forwards = (message.message_snapshots ?? []).map((snapshot) =>
    element('blockquote', {}, [
      element('p', {}, [element('i', {}, ['Forwarded'])]),
      ...bodyContent(snapshot.message, directory),
    ]),
  );
  const answers = poll?.answers.map(({ poll_media }) => poll_media.text ?? '') ?? [];
  const polled = poll ? pollContent(poll.question.text ?? '', answers) : [];
  const body = [...bodyContent(message, directory), ...forwards, ...polled];
  const user = toUser(author, directory.cdn, member);
  const inGuild = member && guild_id ? toMember(member, guild_id, author.id, directory) : undefined;
  return {
    id: message.id,
    user: { ...user, avatar: inGuild?.avatar ?? user.avatar },
    member: inGuild,
    content: [...quoteOf(message, directory), ...(isBlank(body) ? ['[a message that only Discord can show]'] : body)],
    createdAt: message.timestamp,
    updatedAt: message.edited_timestamp ?? undefined,
  };
}
