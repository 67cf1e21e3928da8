import { type IdOrderedHistory, type MessageSnapshot, type User, unlessRefused } from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import { idAt, isLater, isStoatId, nextId } from './ids.js';
import type { Messages } from './messages.js';
import type { StoatMessage } from './objects.js';

/** Stoat's history, for catching up. */
export function stoatHistory(messages: Messages, directory: Directory, self: () => User): IdOrderedHistory {
  const toPast = (message: StoatMessage): MessageSnapshot => ({
    id: message._id,
    isSilent: Boolean(message.system) || message.author === self().id,
    editedAt: message.edited ?? undefined,
    isPinned: message.pinned ?? false,
    reactions: Object.entries(message.reactions ?? {}).map(([id, all]) => {
      const others = all.filter((user) => user !== self().id);
      return {
        emoji: directory.emoji(id),
        count: others.length,
        users: async () => others.map((user) => directory.user(user)),
      };
    }),
    toEvent: () => messages.toEvent(message),
  });
  return {
    isId: isStoatId,
    isLater,
    next: nextId,
    idAt,
    self,
    page: async (channel, direction, anchor) => (await messages.page(channel, direction, anchor)).map(toPast),
    isGone: async (channel, id) => (await unlessRefused(messages.fetch(channel, id), 'not_found')) === undefined,
  };
}
