import type { Logger } from '../adapter/contract.js';
import type { Rules } from '../config/rules.js';
import type { Media } from '../media/media.js';
import type { Attempt } from '../outbox/attempt.js';
import type { Store } from '../store/store.js';
import type { Announcer } from './announcer.js';
import type { Links } from './links.js';
import type { Origins } from './origins.js';
import type { Routes } from './routes.js';
import type { Scene } from './scene.js';
import type { SharedLinks } from './shared-links.js';

/** The parts that the relay's work draws on. */
export interface Services {
  store: Store;
  links: Links;
  routes: Routes;
  shared: SharedLinks;
  media: Media;
  origins: Origins;
  announcer: Announcer;
  log: Logger;
}

/** What carrying out one delivery has at hand. */
export interface Job extends Services, Scene {
  attempt: Attempt;
  /** Those for what is shown in the room. */
  rules: Rules;
}
