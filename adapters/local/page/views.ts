// What the page and its routes agree on.

export const LONGEST_NAME = 40;
export const LONGEST_TEXT = 8000;

export interface ViewElement {
  type: string;
  /** A link's address, or the path of an emoji's image. */
  href?: string;
  /** A time's moment, or what stands before a list's item. */
  value?: string;
  children: ViewNode[];
}

export type ViewNode = string | ViewElement;

export interface FileView {
  path: string;
  title: string;
  isImage: boolean;
  /** Set if the browser can play it. */
  player?: 'audio' | 'video';
}

export interface MessageView {
  id: string;
  userId: string;
  name: string;
  /** A path from the server's root. */
  avatar?: string;
  platform?: string;
  createdAt: number;
  isEdited: boolean;
  isPinned: boolean;
  reactions: { emoji: string; userIds: string[] }[];
  excerpt: string;
  /** Without a name, the parent is gone. */
  reply?: { id: string; name?: string; excerpt?: string };
  content: ViewNode[];
  files: FileView[];
}

export interface PageView {
  messages: MessageView[];
  hasOlder: boolean;
}

export interface Change {
  id: string;
  /** Null if it has been deleted. */
  message: MessageView | null;
}

export interface Typing {
  /** Who is typing. */
  typing: string;
}

export interface RoomView {
  visitorId: string;
  rooms: { name: string; canWrite: boolean }[];
}

const isRecord = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

function isMessageView(value: unknown): value is MessageView {
  if (!isRecord(value) || ![value.content, value.files, value.reactions].every(Array.isArray)) return false;
  return (
    typeof value.createdAt === 'number' &&
    [value.id, value.userId, value.name].every((text) => typeof text === 'string')
  );
}

export function isPageView(value: unknown): value is PageView {
  return isRecord(value) && Array.isArray(value.messages) && value.messages.every(isMessageView);
}

export function isChange(value: unknown): value is Change {
  return isRecord(value) && typeof value.id === 'string' && (value.message === null || isMessageView(value.message));
}

export function isTyping(value: unknown): value is Typing {
  return isRecord(value) && typeof value.typing === 'string';
}

export function isRoomView(value: unknown): value is RoomView {
  return isRecord(value) && typeof value.visitorId === 'string' && Array.isArray(value.rooms);
}

export function errorMessageOf(value: unknown): string | undefined {
  return isRecord(value) && typeof value.message === 'string' ? value.message : undefined;
}

export function textOf(content: ViewNode[]): string {
  return content.map((node) => (typeof node === 'string' ? node : textOf(node.children))).join('');
}
