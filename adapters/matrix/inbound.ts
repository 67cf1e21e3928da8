import { z } from 'zod';
import {
  type Content,
  element,
  fromHtml,
  type GuildMember,
  isBlank,
  rawText,
  type TagReader,
  type TreeMessage,
  type User,
} from '../../src/adapter/index.js';

// Anyone on any server can put anything in an event's content, so a faulty field counts as absent.
export const looseText = z.string().optional().catch(undefined);

export const MatrixEvent = z.object({
  type: z.string(),
  event_id: z.string(),
  sender: z.string(),
  origin_server_ts: z.int().catch(() => Date.now()),
  content: z.record(z.string(), z.unknown()),
  room_id: z.string().optional(),
  state_key: z.string().optional(),
  redacts: looseText,
  unsigned: z
    .object({
      'm.relations': z.object({ 'm.replace': z.unknown().optional() }).optional().catch(undefined),
      prev_content: z.unknown().optional(),
      invite_room_state: z.unknown().optional(),
    })
    .optional()
    .catch(undefined),
});
export type MatrixEvent = z.infer<typeof MatrixEvent>;

export const Member = z.object({ membership: looseText, displayname: looseText, avatar_url: looseText });
export type Member = z.infer<typeof Member>;

const Body = z.object({
  body: z.string(),
  msgtype: looseText,
  format: looseText,
  formatted_body: looseText,
  filename: looseText,
  url: looseText,
  geo_uri: looseText,
});
type Body = z.infer<typeof Body>;

const Relation = z
  .object({
    rel_type: looseText,
    event_id: looseText,
    key: looseText,
    'm.in_reply_to': z.object({ event_id: z.string() }).optional().catch(undefined),
  })
  .catch({});

/** Turns a homeserver's `server/id` into an address that the core can fetch. */
export type MediaAddress = (serverAndId: string) => string;

const MEDIA_TYPES = new Map(
  Object.entries({ 'm.image': 'img', 'm.video': 'video', 'm.audio': 'audio', 'm.file': 'file' }),
);

export function addressOf(mxc: string | undefined, media: MediaAddress): string | undefined {
  const serverAndId = /^mxc:\/\/([\w.:[\]-]+\/[\w-]+)$/.exec(mxc ?? '')?.[1];
  return serverAndId && media(serverAndId);
}

export function toUser(id: string, member: Member | undefined, media: MediaAddress): User {
  const name = member?.displayname || id.slice(1).split(':')[0];
  return { id, name, avatar: addressOf(member?.avatar_url, media) };
}

export function toMember(id: string, member: Member, media: MediaAddress): GuildMember {
  const user = toUser(id, member, media);
  return { user, nick: member.displayname || undefined, avatar: user.avatar };
}

const readMatrixTag: TagReader = ({ name, attrs }, children) => {
  if (name === 'mx-reply') return [];
  if (attrs.has('data-mx-spoiler')) return [element('spl', {}, children)];
  const [, sigil, rest] = /^https:\/\/matrix\.to\/#\/(@|%40|#|%23)([^/?]+)$/.exec(attrs.get('href') ?? '') ?? [];
  if (!sigil || !rest) return undefined;
  const isUser = sigil === '@' || sigil === '%40';
  const id = (isUser ? '@' : '#') + rest.replace(/%3A/gi, ':');
  return [element(isUser ? 'at' : 'sharp', { id, name: rawText(children) })];
};

/** Older clients start a reply with the quoted parent. A quote that a person typed lacks the `<@user>`. */
function withoutReplyFallback(text: string): string {
  return /^> (\* )?<@[^>\s]+>/.test(text) ? text.replace(/^(>[^\n]*\n)+\n?/, '') : text;
}

function toContent(type: string, body: Body, isReply: boolean, media: MediaAddress): Content {
  const html = body.format === 'org.matrix.custom.html' ? body.formatted_body : undefined;
  const formatted = html ? fromHtml(html, readMatrixTag) : undefined;
  const text = formatted && !isBlank(formatted) ? formatted : [isReply ? withoutReplyFallback(body.body) : body.body];
  const mediaType = type === 'm.sticker' ? 'img' : MEDIA_TYPES.get(body.msgtype ?? '');
  if (mediaType) {
    const hasCaption = body.filename !== undefined && body.filename !== body.body;
    const file = element(mediaType, { src: addressOf(body.url, media), title: body.filename ?? body.body });
    return [...(hasCaption ? text : []), file];
  }
  if (body.msgtype === 'm.emote') return [element('i', {}, text)];
  return body.geo_uri && !body.body.includes(body.geo_uri) ? [...text, ` (${body.geo_uri})`] : text;
}

export function isMessageEvent(event: MatrixEvent): boolean {
  return (event.type === 'm.room.message' || event.type === 'm.sticker') && event.state_key === undefined;
}

/** The event that this one replaces, if it is an edit. */
export function editTarget(event: MatrixEvent): string | undefined {
  const relation = Relation.parse(event.content['m.relates_to']);
  return relation.rel_type === 'm.replace' ? relation.event_id : undefined;
}

export function annotationOf(event: MatrixEvent): { messageId: string; key: string } | undefined {
  const { rel_type, event_id: messageId, key } = Relation.parse(event.content['m.relates_to']);
  return event.type === 'm.reaction' && rel_type === 'm.annotation' && messageId && key
    ? { messageId, key }
    : undefined;
}

/** The message that an event makes, or leaves if it is an edit. Undefined if it has been redacted or is malformed. */
export function toTreeMessage(event: MatrixEvent, user: User, media: MediaAddress): TreeMessage | undefined {
  const edited = editTarget(event);
  const body = Body.safeParse(edited ? event.content['m.new_content'] : event.content).data;
  if (!body) return undefined;
  const parent = Relation.parse(event.content['m.relates_to'])['m.in_reply_to']?.event_id;
  const quote = parent ? [element('quote', { id: parent })] : [];
  return {
    id: edited ?? event.event_id,
    user,
    content: [...quote, ...toContent(event.type, body, parent !== undefined, media)],
    createdAt: event.origin_server_ts,
    updatedAt: edited ? event.origin_server_ts : undefined,
  };
}

/** A stored message as it reads now: the homeserver hands out the original with its latest edit attached. */
export function toCurrentMessage(event: MatrixEvent, user: User, media: MediaAddress): TreeMessage | undefined {
  const original = isMessageEvent(event) && !editTarget(event) ? toTreeMessage(event, user, media) : undefined;
  const edit = MatrixEvent.safeParse(event.unsigned?.['m.relations']?.['m.replace']).data;
  const revised = edit?.sender === event.sender ? toTreeMessage(edit, user, media) : undefined;
  if (!original || !revised) return original;
  const quote = original.content.filter((node) => typeof node !== 'string' && node.type === 'quote');
  return { ...original, content: [...quote, ...revised.content], updatedAt: revised.updatedAt };
}

/** Room version 11 moved `redacts` into the content. */
export function redactedId(event: MatrixEvent): string | undefined {
  return event.redacts ?? looseText.parse(event.content.redacts);
}
