import type { Accounts } from '../accounts/accounts.js';
import type { Carrier } from '../outbox/lane.js';
import type { Job } from './job.js';
import { removeMessage, removeUnmapped } from './removing.js';
import { readTask } from './tasks.js';
import { Writing } from './writing.js';

/** Carries out deliveries. Ids are translated and content is fitted now, when all that came before has been sent. */
export function courier(accounts: Accounts, services: Pick<Job, 'store' | 'routes' | 'media'>): Carrier {
  return async (attempt) => {
    const { account: name, channel, messageId } = attempt.delivery;
    const account = accounts.get(name);
    if (!account) throw new Error(`there is no account ${name}`);
    const job = { ...services, attempt, account, room: { account: name, channel } };
    const task = readTask(attempt.delivery.task);
    if (task.action === 'delete' && task.platformId) return removeUnmapped(job, task.platformId);
    const message = messageId === undefined ? undefined : await services.store.read.messages.get(messageId);
    if (!message) return attempt.record(async () => ({ done: [] }));
    return task.action === 'delete' ? removeMessage(job, message, task) : new Writing(job, message, task).run();
  };
}
