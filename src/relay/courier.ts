import type { Accounts } from '../accounts/accounts.js';
import { LONGEST_HOLD_MS } from '../config/rules.js';
import type { Carrier } from '../outbox/lane.js';
import type { Services } from './job.js';
import { pin } from './pinning.js';
import { react } from './reacting.js';
import { removeMessage, removeUnmapped } from './removing.js';
import { Rendition } from './rendition.js';
import { hubOf, sceneOf } from './scene.js';
import { readTask } from './tasks.js';
import { placeIn } from './threads.js';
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
    const lane = await sceneOf(account, channel);
    const message = messageId === undefined ? undefined : await store.read.messages.get(messageId);
    const isNew = task.action === 'create' && !message?.deleted;
    const scene = message ? await placeIn(lane, message, isNew, store.read) : lane;
    const rules = (message && links.between(hubOf(message), scene.hub)?.target) ?? links.rulesOf(scene.hub);
    const job = { rules, attempt, ...services, ...scene };
    if (task.action === 'delete' && task.platformId) return removeUnmapped(job, task.platformId);
    if (task.action === 'react') return react(job, message, task);
    if (!message) return attempt.record(async () => ({ done: [] }));
    if (task.action === 'pin') return pin(job, message, task);
    if (task.action === 'delete') return removeMessage(job, message, task);
    return new Writing(job, await Rendition.of(job, message, task)).run();
  };
}
