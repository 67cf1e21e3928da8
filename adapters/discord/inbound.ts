import { z } from 'zod';
import {
  authorElement,
  type Content,
  displayName,
  element,
  fromMarkdown,
  type GuildMember,
  isBlank,
  type Node,
  type TokenReader,
  type TreeMessage,
  type User,
} from '../../src/adapter/index.js';

const DISCORD_ID = /^\d{1,20}$/;
export const isDiscordId = (text: string) => DISCORD_ID.test(text);
export const DiscordId = z.string().regex(DISCORD_ID);

export const maybeText = z.string().nullish();
const time = z.string().transform(Date.parse).pipe(z.number());

export const DiscordMember = z.object({
  nick: maybeText,
  avatar: maybeText,
  joined_at: time.nullish().catch(undefined),
  roles: z.array(DiscordId).optional(),
});
const Member = DiscordMember.nullish();

export const DiscordUser = z.object({
  id: DiscordId,
  username: z.string(),
  global_name: maybeText,
  avatar: maybeText,
  bot: z.boolean().optional(),
});

const Body = z.object({
  content: z.string(),
  mentions: z.array(DiscordUser.extend({ member: Member })).default([]),
  attachments: z.array(z.object({ url: z.string(), filename: z.string(), content_type: maybeText })).default([]),
  embeds: z.array(z.object({ type: maybeText, title: maybeText, description: maybeText, url: maybeText })).default([]),
  sticker_items: z.array(z.object({ name: z.string() })).default([]),
});

export const DiscordMessage = Body.extend({
  id: DiscordId,
  channel_id: DiscordId,
  guild_id: DiscordId.optional(),
  type: z.number().default(0),
  author: DiscordUser,
  member: Member,
  webhook_id: maybeText,
  application_id: maybeText,
  timestamp: time.catch(() => Date.now()),
  edited_timestamp: time.nullish(),
  message_reference: z.object({ message_id: maybeText }).nullish(),
  referenced_message: Body.extend({ author: DiscordUser }).nullish().catch(undefined),
  message_snapshots: z.array(z.object({ message: Body })).nullish(),
  poll: z
    .object({
      question: z.object({ text: maybeText }),
      answers: z.array(z.object({ poll_media: z.object({ text: maybeText }) })),
    })
    .nullish(),
});
export type DiscordMessage = z.infer<typeof DiscordMessage>;

/** What a message alone does not say. */
export interface Directory {
  cdn: string;
  channelName(id: string): string | undefined;
  roleName(id: string): string | undefined;
}

const REPLY = 19;
/** Default, reply, and the two kinds of answer to a command. All other types are Discord's own notices. */
const WRITTEN_TYPES = new Set([0, REPLY, 20, 23]);

export const isWritten = (message: DiscordMessage) => WRITTEN_TYPES.has(message.type);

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

function tokenReader({ mentions }: z.infer<typeof Body>, directory: Directory): TokenReader {
  return (token) => {
    const [, kind, id = ''] = /^(@&|@!?|#|t:)(-?\d{1,20})(?::[a-zA-Z])?$/.exec(token) ?? [];
    if (kind === '@&') return element('at', { role: id, name: directory.roleName(id) });
    if (kind === '#') return element('sharp', { id, name: directory.channelName(id) });
    if (kind === 't:') {
      const moment = new Date(Number(id) * 1000);
      return Number.isNaN(moment.getTime()) ? undefined : moment.toISOString().replace(/T(.{5}).*/, ' $1 UTC');
    }
    if (kind) {
      const user = mentions.find((mentioned) => mentioned.id === id);
      return element('at', { id, name: user && displayName(toUser(user, directory.cdn, user.member)) });
    }
    const [, name, emojiId] = /^a?:(\w+):(\d+)$/.exec(token) ?? [];
    return name ? element('emoji', { id: emojiId, name }) : /^(\/[^:]+):\d+$/.exec(token)?.[1];
  };
}

const line = (...content: Node[]) => element('p', {}, content);

function bodyContent(body: z.infer<typeof Body>, directory: Directory): Content {
  const read = (markdown: string) => fromMarkdown(markdown, tokenReader(body, directory));
  const files = body.attachments.map(({ url, filename, content_type }) => {
    const kind = /^(image|audio|video)\//.exec(content_type ?? '')?.[1]?.replace('image', 'img') ?? 'file';
    const file = element(kind, { src: url, title: filename });
    return filename.startsWith('SPOILER_') ? line(element('spl', {}, [file])) : file;
  });
  // Previews of links in the text are embeds too, but only what a bot composed is content.
  const embeds = body.embeds
    .filter(({ type, url }) => (type ?? 'rich') === 'rich' && !(url && body.content.includes(url)))
    .flatMap(({ title, description, url }) => [title, description, url])
    .flatMap((text) => (text ? [line(...read(text))] : []));
  const stickers = body.sticker_items.map(({ name }) => line(`[sticker: ${name}]`));
  return [...read(body.content), ...files, ...embeds, ...stickers];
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
    element('blockquote', {}, [line(element('i', {}, ['Forwarded'])), ...bodyContent(snapshot.message, directory)]),
  );
  const polled = poll
    ? [
        line(`Poll: ${poll.question.text ?? ''}`),
        ...poll.answers.map((answer) => line(`• ${answer.poll_media.text ?? ''}`)),
      ]
    : [];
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
