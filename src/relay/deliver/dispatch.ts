import type { Account } from '../../accounts/account.js';
import type { Logger } from '../../base/logger.js';
import { LONGEST_HOLD_MS } from '../../config/rules.js';
import type { Media } from '../../media/media.js';
import type { Attempt } from '../../outbox/attempt.js';
import type { Store } from '../../store/store.js';
import type { Announcer } from '../announcer.js';
import { roomContextOf } from '../room-context.js';
import type { Router } from '../routing/router.js';
import type { SharedLinks } from '../routing/shared-links.js';
import { placeIn } from '../routing/threads.js';
import type { Views } from '../routing/view.js';
import { isWrite, readTask } from '../tasks.js';
import { Writer } from './create-edit.js';
import { Deleter } from './delete.js';
import { Expiry } from './expiry.js';
import { Notes } from './notes.js';
import { Pinner } from './pin.js';
import { Preparer } from './prepare.js';
import { Reactor } from './react.js';

interface DispatcherDependencies {
  store: Store;
  views: Views;
  router: Router;
  announcer: Announcer;
  media: Media;
  shared: SharedLinks;
  log: Logger;
}

/** Hands each delivery to the code for its action. Its message is read now, when all that came before has been sent. */
export class Dispatcher {
  private readonly store: Store;
  private readonly views: Views;
  private readonly expiry: Expiry;
  private readonly writer: Writer;
  private readonly deleter: Deleter;
  private readonly reactor: Reactor;
  private readonly pinner: Pinner;

  constructor({ store, views, router, announcer, media, shared, log }: DispatcherDependencies) {
    const tables = store.read;
    const notes = new Notes(tables.parts);
    this.store = store;
    this.views = views;
    this.expiry = new Expiry(store, views, log);
    this.writer = new Writer(tables, new Preparer(tables, media, shared, log), this.expiry, router, announcer, media);
    this.deleter = new Deleter(tables.parts, router, announcer, notes);
    this.reactor = new Reactor(tables, router, views.origins, announcer, notes);
    this.pinner = new Pinner(tables.parts, announcer, notes);
  }

  async deliver(attempt: Attempt, account: Account): Promise<void> {
    const { channel, messageId } = attempt.delivery;
    const tables = this.store.read;
    const task = readTask(attempt.delivery.task);
    if (isWrite(task) && task.notBefore) await attempt.wait(Math.min(LONGEST_HOLD_MS, task.notBefore - Date.now()));
    const lane = await roomContextOf(account, channel);
    const view = messageId === undefined ? undefined : await this.views.open(tables, messageId, lane);
    // A thread is opened only for a message that is going to be posted in it.
    const isNew =
      task.action === 'create' && view && !view.facts.deleted && !view.isIgnored && !this.expiry.isExpired(view, task);
    const opening = attempt.without === 'thread' ? 'if open' : 'open';
    const where = view ? await placeIn(lane, view, isNew ? opening : 'no', tables) : lane;
    switch (task.action) {
      case 'create':
      case 'update':
        return view ? this.writer.write(attempt, where, view, task) : attempt.finish();
      case 'delete':
        if (task.platformId) return this.deleter.deleteUnmapped(attempt, where, task.platformId);
        return view ? this.deleter.delete(attempt, where, view, task) : attempt.finish();
      case 'react':
        return this.reactor.react(attempt, where, view, task);
      case 'pin':
        return view ? this.pinner.pin(attempt, where, view, task) : attempt.finish();
      case 'expired':
        return this.expiry.postLine(attempt, where);
    }
  }
}
