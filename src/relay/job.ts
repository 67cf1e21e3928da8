import type { Account } from '../accounts/account.js';
import type { Media } from '../media/media.js';
import type { Attempt } from '../outbox/attempt.js';
import type { Room } from '../protocol/ids.js';
import type { Store } from '../store/store.js';
import type { Routes } from './routes.js';

/** What carrying out one delivery has at hand. */
export interface Job {
  attempt: Attempt;
  account: Account;
  room: Room;
  store: Store;
  routes: Routes;
  media: Media;
}
