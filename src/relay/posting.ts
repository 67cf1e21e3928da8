import type { Draft, Posted } from '../adapter/contract.js';
import type { Step } from '../outbox/attempt.js';
import type { Job } from './job.js';

/** The half of a step that posts a draft, or finds it if an earlier attempt may have. */
export function posting({ account, room, store }: Job, draft: Draft): Omit<Step<Posted | undefined>, 'record'> {
  return {
    send: () => account.connection.call('message.create', draft),
    async recover(since) {
      for (const candidate of (await account.connection.client.findPosted?.(draft, since)) ?? []) {
        // An earlier message can have the same text.
        const where = { ...room, channel: candidate.channel ?? draft.channel };
        if (!(await store.read.parts.find(where, candidate.id))) return candidate;
      }
      return undefined;
    },
  };
}
