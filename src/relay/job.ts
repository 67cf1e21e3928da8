import type { Logger } from '../base/logger.js';
import type { Rules } from '../config/rules.js';
import type { Media } from '../media/media.js';
import type { Attempt } from '../outbox/attempt.js';
import type { Store } from '../store/store.js';
import type { Announcer } from './announcer.js';
import type { RoomContext } from './room-context.js';
import type { Links } from './routing/links.js';
import type { Origins } from './routing/origins.js';
import type { Router } from './routing/router.js';
import type { SharedLinks } from './routing/shared-links.js';

/** The parts that the relay's work draws on. */
export interface Services {
  store: Store;
  links: Links;
  router: Router;
  shared: SharedLinks;
  media: Media;
  origins: Origins;
  announcer: Announcer;
  log: Logger;
}

/** What carrying out one delivery has at hand. */
export interface Job extends Services, RoomContext {
  attempt: Attempt;
  /** Those for what is shown in the room. */
  rules: Rules;
}
