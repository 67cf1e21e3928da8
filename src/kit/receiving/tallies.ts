import { z } from 'zod';
import type { Context } from '../../adapter/contract.js';
import { Emoji, type User } from '../../protocol/resources.js';

/** How long after its last change a message's reactions are remembered. */
export const REACTIONS_KEPT_MS = 90 * 24 * 3_600_000;

/** Stands for all who reacted, where the platform names none of them. */
const SOMEONE = 'someone';

const Standing = z.array(z.object({ emoji: Emoji, userId: z.string() }));
type Standing = z.infer<typeof Standing>;

/** Who reacts with an emoji, the account itself left out. `userIds` may be only some of them. */
export interface Tally {
  emoji: Emoji;
  count: number;
  userIds: string[];
}

function reactorsOf({ emoji, count, userIds }: Tally, before: Standing): Standing {
  const earlier = before.flatMap((reaction) => (reaction.emoji.id === emoji.id ? reaction.userId : []));
  // While not everyone is named, nobody is known to have gone.
  const known = [...new Set(userIds.length < count ? [...earlier, ...userIds] : userIds)];
  return count <= 0 ? [] : (known.length > 0 ? known : [SOMEONE]).map((userId) => ({ emoji, userId }));
}

/** For platforms that report the totals of reactions, and not who changed them. */
export class Tallies {
  constructor(
    private readonly context: Context,
    private readonly userOf: (channel: string, id: string) => Promise<User>,
  ) {}

  /** Raises what has changed since the last report. Call it from the room's inbox. */
  async report(
    channel: string,
    messageId: string,
    tallies: Tally[],
    covers: 'all emoji' | 'these',
  ): Promise<undefined> {
    const { state, emit } = this.context;
    const key = `reactions/${channel}/${messageId}`;
    const before = (await state.get(key, Standing)) ?? [];
    const untold = before.filter(({ emoji }) => !tallies.some((tally) => tally.emoji.id === emoji.id));
    const now = [...(covers === 'these' ? untold : []), ...tallies.flatMap((tally) => reactorsOf(tally, before))];
    const raise = async (type: 'reaction-added' | 'reaction-removed', these: Standing, except: Standing) => {
      for (const { emoji, userId } of these) {
        if (except.some((other) => other.emoji.id === emoji.id && other.userId === userId)) continue;
        const user = userId === SOMEONE ? { id: userId } : await this.userOf(channel, userId);
        await emit({ type, channel, messageId, emoji, user });
      }
    };
    await raise('reaction-added', now, before);
    await raise('reaction-removed', before, now);
    await (now.length > 0 ? state.set(key, now, REACTIONS_KEPT_MS) : state.delete(key));
    return undefined;
  }
}
