import type { Context } from '../../adapter/contract.js';
import type { User } from '../../protocol/resources.js';

/** Tells the other rooms how many messages are past the limit. `after` is the cursor, so that it is told once. */
export function tellSkipped(context: Context, login: User, channel: string, after: string, count: number) {
  const text = `[${count} ${count === 1 ? 'message' : 'messages'} from while the bridge was away did not cross]`;
  // Not as a bot, which a room may ignore.
  const user = { ...login, is_bot: undefined };
  const message = { id: `skipped-${after}`, user, content: [text], createdAt: Date.now() };
  context.log.warn(`${channel}: ${count} missed messages are past catch_up, and were skipped`);
  return context.emit({ type: 'message-created', channel, message });
}
