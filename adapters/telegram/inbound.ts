import {
  authorElement,
  type Content,
  displayName,
  element,
  fileElement,
  pollContent,
  type TreeMessage,
} from '../../src/kit/index.js';
import { fromEntities, type Usernames } from './entities.js';
import type { Address } from './ids.js';
import type { InnerMessage, Message, Origin, TelegramFile } from './objects.js';
import { richContent } from './rich.js';
import { fullName, senderOf } from './users.js';

const ONLY_THERE = ['story', 'game', 'invoice', 'giveaway', 'paid_media'] as const;

export interface MessageFile extends TelegramFile {
  kind?: string;
  isSticker?: boolean;
  isVoice?: boolean;
  /** It has no form that other platforms could show. */
  isOpaque?: boolean;
}

/** What a message alone does not say. */
export interface Lookups {
  idOf: Usernames;
  /** The address of the message's file, if it can be fetched. */
  src?: string;
  /** The id under which Roomspan knows the parent. */
  parentId?: string;
}

const line = (content: Content) => element('p', {}, content);

/** Outside a forum, `message_thread_id` names a chain of replies. */
export function placeOf({ chat, is_topic_message, message_thread_id }: InnerMessage): Address {
  return { chat: chat.id, topic: is_topic_message ? message_thread_id : undefined };
}

/** In a topic, whatever replies to nothing is reported as a reply to the topic's creation. */
export function parentOf(message: Message): InnerMessage | undefined {
  const parent = message.reply_to_message;
  return parent?.message_id === placeOf(message).topic ? undefined : parent;
}

export function fileOf(message: InnerMessage): MessageFile | undefined {
  const { photo, sticker, animation, video, video_note, voice, audio, document } = message;
  const largest = photo?.at(-1);
  if (largest) return { ...largest, mime_type: 'image/jpeg' };
  if (sticker) {
    const still = sticker.is_animated || sticker.is_video ? sticker.thumbnail : sticker;
    const facts = { file_name: sticker.emoji, mime_type: 'image/webp', isSticker: true, isOpaque: !still };
    return { ...(still ?? sticker), ...facts };
  }
  // An animation is reported as a document too.
  const moving = animation ?? video ?? video_note;
  if (moving) return { mime_type: 'video/mp4', ...moving };
  if (voice) return { mime_type: 'audio/ogg', ...voice, kind: 'audio', isVoice: true };
  return audio ? { ...audio, kind: 'audio' } : document;
}

function fileContent(message: InnerMessage, src: string | undefined): Content {
  const file = fileOf(message);
  if (!file) return [];
  const { file_name: name, mime_type: contentType, file_size: size, duration: seconds } = file;
  return [fileElement({ ...file, src, name, contentType, size, seconds, isSpoiler: message.has_media_spoiler })];
}

/** What is neither text nor a file, in words. */
function otherContent(message: InnerMessage): Content {
  const { poll, checklist, location, venue, contact, dice } = message;
  const textOf = ({ text }: { text: string }) => text;
  if (poll) return pollContent(poll.question, poll.options.map(textOf));
  if (checklist) {
    const tasks = checklist.tasks.map(({ text, completion_date }) => `${completion_date ? '☑' : '☐'} ${text}`);
    return [`Checklist: ${checklist.title}`, ...tasks].map((text) => line([text]));
  }
  if (location) {
    const map = `https://www.openstreetmap.org/?mlat=${location.latitude}&mlon=${location.longitude}`;
    return [line([`Location: ${venue ? `${venue.title}, ${venue.address} ` : ''}${map}`])];
  }
  if (contact) return [line([`Contact: ${fullName({ id: '', ...contact }) ?? ''}, ${contact.phone_number}`])];
  if (dice) return [line([`${dice.emoji} ${dice.value}`])];
  const kind = ONLY_THERE.find((key) => message[key] !== undefined);
  return kind ? [line([`[${kind.replace('_', ' ')} that only Telegram can show]`])] : richContent(message.rich_message);
}

/** Empty for Telegram's own notices. */
function bodyContent(message: InnerMessage, { idOf, src }: Lookups): Content {
  const text = fromEntities(message.text ?? message.caption ?? '', message.entities ?? message.caption_entities, idOf);
  return [...text, ...fileContent(message, src), ...otherContent(message)];
}

export const isWritten = (message: Message) => bodyContent(message, { idOf: () => undefined }).length > 0;

function nameOf({ sender_user, sender_chat, chat, sender_user_name }: Origin): string {
  const sender = sender_user ?? sender_chat ?? chat;
  return (sender && fullName(sender)) ?? sender_user_name ?? 'someone';
}

/** The reply, and the words that its author picked out. A parent in another chat or topic can only be described. */
function replyContent(message: Message, { idOf, parentId }: Lookups): Content {
  const { quote, external_reply } = message;
  const picked = quote ? fromEntities(quote.text, quote.entities, idOf) : [];
  if (external_reply) {
    return [element('blockquote', {}, [`Reply to ${nameOf(external_reply.origin)}${quote ? ': ' : ''}`, ...picked])];
  }
  const parent = parentOf(message);
  const shown = quote?.is_manual ? [element('blockquote', {}, picked)] : [];
  if (!parent) return shown;
  const sender = senderOf(parent);
  const described = [authorElement({ id: sender.id, name: displayName(sender) }), ...bodyContent(parent, { idOf })];
  return [element('quote', { id: parentId ?? parent.message_id }, described), ...shown];
}

/** One message for an album, whose first part is `first`. `sources` has the address of each part's file. */
export function toTreeMessage(
  first: Message,
  parts: Message[],
  sources: (string | undefined)[],
  lookups: Lookups,
): TreeMessage {
  const bodies = parts.flatMap((part, index) => bodyContent(part, { ...lookups, src: sources[index] }));
  // A channel's post appears in its discussion group under the channel's own name.
  const origin = first.is_automatic_forward ? undefined : first.forward_origin;
  const label = origin && line([element('i', {}, [`Forwarded from ${nameOf(origin)}`])]);
  const editedAt = Math.max(...parts.map(({ edit_date = 0 }) => edit_date));
  return {
    id: first.message_id,
    user: senderOf(first),
    content: [...replyContent(first, lookups), ...(label ? [element('blockquote', {}, [label, ...bodies])] : bodies)],
    createdAt: first.date * 1000,
    updatedAt: editedAt * 1000 || undefined,
  };
}
