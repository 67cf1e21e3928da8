import type { Content } from './elements.js';
import type { Origin } from './origin.js';
import type { Emoji, GuildMember, User } from './resources.js';
import type { EventBody } from './signals.js';

/** A Satori message whose content is still a tree. A reply starts with `<quote>`. */
export interface TreeMessage {
  id: string;
  user: User;
  member?: GuildMember;
  content: Content;
  createdAt: number;
  updatedAt?: number;
}

interface InChannel {
  channel: string;
  /** Names an event that the platform may repeat, where nothing else would show the repeat. */
  key?: string;
  /** Given only by another Roomspan. */
  origin?: Origin;
  /** What the platform wants back with an answer. */
  referrer?: unknown;
}

export interface MessageCreated extends InChannel {
  type: 'message-created';
  message: TreeMessage;
  /** Tells apart speakers who share a user id, as those of one Discord webhook do. */
  persona?: string;
  /** The message that its thread hangs from, where threads lie within the room. */
  thread?: string;
}

export interface MessageUpdated extends InChannel {
  type: 'message-updated';
  message: TreeMessage;
}

export interface MessageDeleted extends InChannel {
  type: 'message-deleted';
  messageId: string;
  /** The author, where the platform names one. */
  user?: User;
  operator?: User;
  /** The operator is no moderator, so it counts only if they wrote the message. */
  onlyIfOwn?: boolean;
}

export interface ReactionChanged extends InChannel {
  type: 'reaction-added' | 'reaction-removed';
  messageId: string;
  emoji: Emoji;
  user: User;
  member?: GuildMember;
}

export interface ReactionsCleared extends InChannel {
  type: 'reactions-cleared';
  messageId: string;
  /** Without it, all of them. */
  emojiId?: string;
}

export interface PinChanged extends InChannel {
  type: 'pin-changed';
  messageId: string;
  isPinned: boolean;
  /** Another Roomspan asks for it, and the room does not show it yet. */
  isAsked?: boolean;
  user?: User;
}

export interface MemberMoved extends InChannel {
  type: 'member-moved';
  user: User;
  hasJoined: boolean;
}

/** It is passed on at once or not at all, and never stored. */
export interface Typing extends InChannel {
  type: 'typing';
  user: User;
}

/** An event that is not bridged, and goes to the API's clients as it is. */
export interface Notice {
  type: 'notice';
  body: EventBody;
  key?: string;
}

export type RoomEvent =
  MessageCreated | MessageUpdated | MessageDeleted | ReactionChanged | ReactionsCleared | PinChanged | MemberMoved;
export type PlatformEvent = RoomEvent | Notice | Typing;
