import type { Accounts } from '../../accounts/accounts.js';
import { LONGEST_HOLD_MS } from '../../config/rules.js';
import type { Carrier } from '../../outbox/lane.js';
import type { Services } from '../job.js';
import { Rendition } from '../render/rendition.js';
import { hubOf, roomContextOf } from '../room-context.js';
import { placeIn } from '../routing/threads.js';
import { readTask } from '../tasks.js';
import { removeMessage, removeUnmapped } from './delete.js';
import { pin } from './pin.js';
import { react } from './react.js';
import { Writing } from './writing.js';

/** Carries out deliveries. Ids are translated and content is fitted now, when all that came before has been sent. */
export function courier(accounts: Accounts, services: Services): Carrier {
  const { store, links } = services;
  return async (attempt) => {
    const { account: name, channel, messageId } = attempt.delivery;
    const account = accounts.get(name);
    if (!account) throw new Error(`there is no account ${name}`);
    const task = readTask(attempt.delivery.task);
    if ('notBefore' in task && task.notBefore)
      await attempt.wait(Math.min(LONGEST_HOLD_MS, task.notBefore - Date.now()));
    const lane = await roomContextOf(account, channel);
    const message = messageId === undefined ? undefined : await store.read.messages.get(messageId);
    const isNew = task.action === 'create' && !message?.deleted;
    const where = message ? await placeIn(lane, message, isNew, store.read) : lane;
    const rules = (message && links.between(hubOf(message), where.hub)?.target) ?? links.rulesOf(where.hub);
    const job = { rules, attempt, ...services, ...where };
    if (task.action === 'delete' && task.platformId) return removeUnmapped(job, task.platformId);
    if (task.action === 'react') return react(job, message, task);
    if (!message) return attempt.record(async () => ({ done: [] }));
    if (task.action === 'pin') return pin(job, message, task);
    if (task.action === 'delete') return removeMessage(job, message, task);
    return new Writing(job, await Rendition.of(job, message, task)).run();
  };
}
