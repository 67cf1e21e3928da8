import { isRefusal, Refused } from './failures.js';

// What Discord and platforms built like it have in common.

/** How far a platform's clock may be behind ours, when history is searched for a send. */
export const CLOCK_MARGIN_MS = 60_000;

/** An emoji as the end of a path. */
export function emojiSegment(emoji: string): string {
  // These would climb the path, to the message itself.
  if (/^\.+$/.test(emoji)) throw new Refused('bad_request', 'emoji_id: that is no emoji');
  return encodeURIComponent(emoji.toWellFormed());
}

/** Adds the cure to the refusal of a look at a bridged channel. */
export async function requireVisible(lookup: Promise<unknown>): Promise<void> {
  await lookup.catch((error: unknown) => {
    if (!isRefusal(error)) throw error;
    const cure = 'check the id, add the bot to its server and grant it View Channel';
    throw new Refused(error.reason, `the bot cannot see this channel; ${cure} (${error.message})`);
  });
}
