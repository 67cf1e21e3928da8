import type { Accounts } from '../accounts/accounts.js';
import type { Logger } from '../base/logger.js';
import type { Cluster } from '../cluster/cluster.js';
import type { Journal } from '../events/journal.js';
import type { Webhooks } from '../events/webhooks.js';
import type { Media } from '../media/media.js';
import type { Outbox } from '../outbox/outbox.js';
import type { BridgeDirectory } from '../relay/api/bridges.js';
import type { Calls } from '../relay/api/calls.js';
import type { DeadLetters } from '../relay/api/dead-letters.js';
import type { SharedLinks } from '../relay/routing/shared-links.js';
import type { Store } from '../store/store.js';
import type { Access } from './access.js';

/** What the routes and the event stream draw on. */
export interface ServerDependencies {
  /** Names this installation among Roomspans. */
  relay: string;
  version: string;
  access: Access;
  store: Store;
  /** Absent on SQLite. */
  cluster: Cluster | undefined;
  accounts: Accounts;
  media: Media;
  shared: SharedLinks;
  calls: Calls;
  bridgeDirectory: BridgeDirectory;
  outbox: Outbox;
  deadLetters: DeadLetters;
  journal: Journal;
  webhooks: Webhooks;
  log: Logger;
}
