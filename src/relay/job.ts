import type { Media } from '../media/media.js';
import type { Attempt } from '../outbox/attempt.js';
import type { Store } from '../store/store.js';
import type { Announcer, Scene } from './announcer.js';
import type { Origins } from './origins.js';
import type { Routes } from './routes.js';

/** The parts that the relay's work draws on. */
export interface Services {
  store: Store;
  routes: Routes;
  media: Media;
  origins: Origins;
  announcer: Announcer;
}

/** What carrying out one delivery has at hand. */
export interface Job extends Services, Scene {
  attempt: Attempt;
}
