import type { Accounts } from '../accounts/accounts.js';
import type { Carrier } from '../outbox/lane.js';
import { sceneOf } from './announcer.js';
import type { Services } from './job.js';
import { react } from './reacting.js';
import { removeMessage, removeUnmapped } from './removing.js';
import { readTask } from './tasks.js';
import { Writing } from './writing.js';

/** Carries out deliveries. Ids are translated and content is fitted now, when all that came before has been sent. */
export function courier(accounts: Accounts, services: Services): Carrier {
  return async (attempt) => {
    const { account: name, channel, messageId } = attempt.delivery;
    const account = accounts.get(name);
    if (!account) throw new Error(`there is no account ${name}`);
    const job = { ...services, ...(await sceneOf(account, channel)), attempt };
    const task = readTask(attempt.delivery.task);
    if (task.action === 'delete' && task.platformId) return removeUnmapped(job, task.platformId);
    const message = messageId === undefined ? undefined : await services.store.read.messages.get(messageId);
    if (task.action === 'react') return react(job, message, task);
    if (!message) return attempt.record(async () => ({ done: [] }));
    return task.action === 'delete' ? removeMessage(job, message, task) : new Writing(job, message, task).run();
  };
}
