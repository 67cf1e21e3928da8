import type { Notice } from '../../protocol/events.js';
import type { Emoji, Guild } from '../../protocol/resources.js';
import type { EventBody } from '../../protocol/signals.js';

export function notice(type: string, resources: Omit<EventBody, 'type'>): Notice {
  return { type: 'notice', body: { type, ...resources } };
}

/** The events that lead from one set of a guild's emoji to the next, for platforms that report only whole sets. */
export function emojiChanges(before: Emoji[], after: Emoji[], guild: Guild): Notice[] {
  const names = new Map(before.map(({ id, name }) => [id, name]));
  const remaining = new Set(after.map(({ id }) => id));
  return [
    ...before.filter(({ id }) => !remaining.has(id)).map((emoji) => notice('guild-emoji-deleted', { guild, emoji })),
    ...after
      .filter(({ id, name }) => !names.has(id) || names.get(id) !== name)
      .map((emoji) => notice(names.has(emoji.id) ? 'guild-emoji-updated' : 'guild-emoji-added', { guild, emoji })),
  ];
}
