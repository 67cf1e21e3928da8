import type { User } from '../../src/kit/index.js';
import type { DiscordMessage } from './objects.js';

/** Tells what Roomspan did from what others did. */
export interface Own {
  user(): User;
  pinned(messageId: string, isPinned: boolean): boolean;
  wrote(message: DiscordMessage): Promise<boolean>;
}
