import type { Content } from './elements.js';
import type { User } from './resources.js';

/** A Satori message whose content is still a tree. A reply starts with `<quote>`. */
export interface TreeMessage {
  id: string;
  user: User;
  content: Content;
  createdAt: number;
  updatedAt?: number;
}

export interface MessageCreated {
  type: 'message-created';
  channel: string;
  message: TreeMessage;
  /** Tells apart speakers who share a user id, as those of one Discord webhook do. */
  persona?: string;
}

export interface MessageUpdated {
  type: 'message-updated';
  channel: string;
  message: TreeMessage;
}

export interface MessageDeleted {
  type: 'message-deleted';
  channel: string;
  messageId: string;
}

export type PlatformEvent = MessageCreated | MessageUpdated | MessageDeleted;
