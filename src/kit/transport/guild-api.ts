import { isRefusal, Refused } from '../../base/failures.js';

// What the APIs of Discord and of platforms built like it have in common.

/** An emoji as the end of a path. */
export function emojiSegment(emoji: string): string {
  // These would climb the path, to the message itself.
  if (/^\.+$/.test(emoji)) throw new Refused('bad_request', 'emoji_id: that is no emoji');
  return encodeURIComponent(emoji.toWellFormed());
}

/** Adds the cure to the refusal of a look at a bridged channel. */
export async function requireVisible(
  lookup: Promise<unknown>,
  advice = 'the bot cannot see this channel; check the id, add the bot to its server and grant it View Channel',
): Promise<void> {
  await lookup.catch((error: unknown) => {
    if (!isRefusal(error)) throw error;
    throw new Refused(error.reason, `${advice} (${error.message})`);
  });
}
