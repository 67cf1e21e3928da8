import { z } from 'zod';
import { element, type GuildMember, type TreeMessage, type User } from '../../src/kit/index.js';
import { addressOf, looseText, type MediaAddress, POLL_TYPES, toContent } from './content.js';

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
      age: z.number().optional().catch(undefined),
      transaction_id: looseText,
      invite_room_state: z.unknown().optional(),
    })
    .optional()
    .catch(undefined),
});
export type MatrixEvent = z.infer<typeof MatrixEvent>;

export const Member = z.object({ membership: looseText, displayname: looseText, avatar_url: looseText });
export type Member = z.infer<typeof Member>;

const Relation = z
  .object({
    rel_type: looseText,
    event_id: looseText,
    key: looseText,
    is_falling_back: z.unknown().optional(),
    'm.in_reply_to': z.object({ event_id: z.string() }).optional().catch(undefined),
  })
  .catch({});

export const MESSAGE_TYPES = ['m.room.message', 'm.sticker', ...POLL_TYPES];

export function toUser(id: string, member: Member | undefined, media: MediaAddress): User {
  const name = member?.displayname || id.slice(1).split(':')[0];
  return { id, name, avatar: addressOf(member?.avatar_url, media) };
}

export function toMember(id: string, member: Member, media: MediaAddress): GuildMember {
  const user = toUser(id, member, media);
  return { user, nick: member.displayname || undefined, avatar: user.avatar };
}

export function isMessageEvent(event: MatrixEvent): boolean {
  return MESSAGE_TYPES.includes(event.type) && event.state_key === undefined;
}

/** The event that this one replaces, if it is an edit. */
export function editTarget(event: MatrixEvent): string | undefined {
  const relation = Relation.parse(event.content['m.relates_to']);
  return relation.rel_type === 'm.replace' ? relation.event_id : undefined;
}

export function threadRoot(event: MatrixEvent): string | undefined {
  const relation = Relation.parse(event.content['m.relates_to']);
  return relation.rel_type === 'm.thread' ? relation.event_id : undefined;
}

export function annotationOf(event: MatrixEvent): { messageId: string; key: string } | undefined {
  const { rel_type, event_id: messageId, key } = Relation.parse(event.content['m.relates_to']);
  return event.type === 'm.reaction' && rel_type === 'm.annotation' && messageId && key
    ? { messageId, key }
    : undefined;
}

/** The message that an event makes, or leaves if it is an edit. Undefined if it has been redacted or is malformed. */
export function toTreeMessage(
  event: MatrixEvent,
  user: User,
  media: MediaAddress,
  pingsRoom = false,
): TreeMessage | undefined {
  const edited = editTarget(event);
  const relation = Relation.parse(event.content['m.relates_to']);
  const repliedTo = relation['m.in_reply_to']?.event_id;
  const written = edited ? event.content['m.new_content'] : event.content;
  const content = toContent(event.type, written, { media, isReply: repliedTo !== undefined, pingsRoom });
  if (!content) return undefined;
  // In a thread, clients name the message before as a parent, for those who cannot show threads.
  const quote = repliedTo && relation.is_falling_back !== true ? [element('quote', { id: repliedTo })] : [];
  return {
    id: edited ?? event.event_id,
    user: event.content.msgtype === 'm.notice' ? { ...user, is_bot: true } : user,
    content: [...quote, ...content],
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
