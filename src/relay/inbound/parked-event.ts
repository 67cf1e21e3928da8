import { z } from 'zod';
import { authorElement, openEnvelope } from '../../markup/envelope.js';
import type { Content, Node } from '../../protocol/elements.js';
import type { MessageCreated, MessageDeleted, MessageUpdated, Notice, RoomEvent } from '../../protocol/events.js';
import type { Room } from '../../protocol/ids.js';
import { Origin } from '../../protocol/origin.js';
import { Emoji, GuildMember, User } from '../../protocol/resources.js';
import { EventBody } from '../../protocol/signals.js';
import type { Transaction } from '../../store/store.js';

/** What is left of a message that was deleted while it was parked: enough to know a repeat of it, and no text. */
export interface MessageWithdrawn extends Omit<MessageCreated, 'type'> {
  type: 'message-withdrawn';
}

/** An event that the intake stores. All but typing signs are. */
export type IncomingEvent = RoomEvent | Notice | MessageWithdrawn;
type WithText = MessageCreated | MessageUpdated;

const optionalText = z.string().optional();
const optionalFlag = z.boolean().optional();

const StoredNode: z.ZodType<Node> = z.lazy(() =>
  z.union([
    z.string(),
    z.object({
      type: z.string(),
      attrs: z.record(z.string(), z.union([z.string(), z.boolean()]).optional().catch(undefined)),
      children: z.array(StoredNode),
    }),
  ]),
);

const InChannel = z.object({
  channel: z.string(),
  key: optionalText,
  origin: Origin.optional(),
  referrer: z.unknown().optional(),
});
const AboutMessage = InChannel.extend({ messageId: z.string() });
const WithMessage = InChannel.extend({
  message: z.object({
    id: z.string(),
    user: User,
    member: GuildMember.optional(),
    content: z.array(StoredNode),
    // JSON has no NaN, which is what a platform's unreadable date becomes.
    createdAt: z.number().catch(0),
    updatedAt: z.number().optional().catch(undefined),
  }),
});
const NewMessage = WithMessage.extend({ persona: optionalText, thread: optionalText });

/** It is stored, so its shape is part of the database format. */
const StoredEvent: z.ZodType<IncomingEvent> = z.discriminatedUnion('type', [
  NewMessage.extend({ type: z.literal('message-created') }),
  NewMessage.extend({ type: z.literal('message-withdrawn') }),
  WithMessage.extend({ type: z.literal('message-updated') }),
  AboutMessage.extend({
    type: z.literal('message-deleted'),
    user: User.optional(),
    operator: User.optional(),
    onlyIfOwn: optionalFlag,
  }),
  AboutMessage.extend({
    type: z.enum(['reaction-added', 'reaction-removed']),
    emoji: Emoji,
    user: User,
    member: GuildMember.optional(),
  }),
  AboutMessage.extend({ type: z.literal('reactions-cleared'), emojiId: optionalText }),
  AboutMessage.extend({
    type: z.literal('pin-changed'),
    isPinned: z.boolean(),
    isAsked: optionalFlag,
    user: User.optional(),
  }),
  InChannel.extend({ type: z.literal('member-moved'), user: User, hasJoined: z.boolean() }),
  z.object({ type: z.literal('notice'), body: EventBody.loose(), key: optionalText }),
]);

/** The event, or what is wrong with it. That never quotes the stored text, since it goes to the log. */
export function readParked(stored: string): { event: IncomingEvent } | { event?: undefined; fault: string } {
  try {
    const { data, error } = StoredEvent.safeParse(JSON.parse(stored));
    return data ? { event: data } : { fault: `its field "${error.issues[0]?.path.join('.')}" is malformed` };
  } catch {
    return { fault: 'it is not JSON' };
  }
}

/** Puts the event behind the room's other parked events. */
export function addParked({ parkedEvents }: Transaction, room: Room, id: bigint, event: IncomingEvent): Promise<void> {
  const platformId = 'message' in event ? event.message.id : undefined;
  const type = event.type === 'message-withdrawn' ? 'message-created' : event.type;
  return parkedEvents.add(room, { id, type, platformId, event: JSON.stringify(event) });
}

/** Matrix lets anyone send a deletion of anything, and another Roomspan may have lost only its copy. */
function deletes(deletion: Pick<MessageDeleted, 'onlyIfOwn' | 'operator' | 'origin'>, { message, origin }: WithText) {
  if (deletion.onlyIfOwn && deletion.operator?.id !== message.user.id) return false;
  return !origin || origin.id !== deletion.origin?.id || deletion.origin.retracted === true;
}

/** Which of two texts of a message stands. Neither replaces the other unless they have one author. */
function laterOf(parked: WithText, edit: MessageUpdated): WithText | undefined {
  if (parked.origin && parked.origin.id === edit.origin?.id)
    return edit.origin.revision > parked.origin.revision ? edit : parked;
  if (parked.message.user.id !== edit.message.user.id) return undefined;
  return (edit.message.updatedAt ?? Infinity) < (parked.message.updatedAt ?? 0) ? parked : edit;
}

/** An edit changes the body. The message keeps its author and its parent. */
function edited(created: MessageCreated, { message, origin }: MessageUpdated): MessageCreated {
  const { body } = openEnvelope(created.message.content);
  const envelope = created.message.content.filter((node) => !body.includes(node));
  const content: Content = [...envelope, ...openEnvelope(message.content).body];
  return {
    ...created,
    message: { ...created.message, content, updatedAt: message.updatedAt },
    origin: created.origin && { ...created.origin, revision: origin?.revision ?? created.origin.revision },
  };
}

function withdrawn({ channel, message, origin, persona }: MessageCreated): MessageWithdrawn {
  const { author } = openEnvelope(message.content);
  const content = author ? [authorElement(author)] : [];
  return { type: 'message-withdrawn', channel, message: { ...message, content }, origin, persona };
}

/**
 * Has an edit or a deletion take effect on what is parked of its message, so that a text that was taken back neither
 * leaves nor stays on disk. False if the event itself is a repeat or out of date, and must not be stored.
 */
export async function amendParked(transaction: Transaction, room: Room, event: IncomingEvent): Promise<boolean> {
  const { parkedEvents } = transaction;
  if (event.type === 'message-created') return !(await parkedEvents.hasMessage(room, event.message.id));
  if (event.type !== 'message-updated' && event.type !== 'message-deleted') return true;
  const platformId = event.type === 'message-updated' ? event.message.id : event.messageId;
  for (const { id, event: stored } of await parkedEvents.withTextOf(room, platformId)) {
    const parked = readParked(stored).event;
    if (parked?.type === 'message-withdrawn' && event.type === 'message-updated') return false;
    if (parked?.type !== 'message-created' && parked?.type !== 'message-updated') continue;
    const standing = event.type === 'message-updated' ? laterOf(parked, event) : deletes(event, parked) && event;
    if (standing === parked) return false;
    if (!standing) continue;
    if (parked.type === 'message-updated') await parkedEvents.remove(id);
    else {
      const amended = event.type === 'message-updated' ? edited(parked, event) : withdrawn(parked);
      await parkedEvents.replace({ id, event: JSON.stringify(amended) });
    }
    transaction.scrub();
  }
  return true;
}
