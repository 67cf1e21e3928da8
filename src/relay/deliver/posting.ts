import type { Draft, Posted } from '../../adapter/contract.js';
import { shortenedInTests } from '../../base/time.js';
import type { Step } from '../../outbox/attempt.js';
import type { Job } from '../job.js';

/** The platform may still be working on a request whose answer was lost. */
const LATE_ARRIVAL_MS = 2000;

/** The half of a step that posts a draft, or finds it if an earlier attempt may have. */
export function posting(
  { account, room, store, attempt }: Job,
  draft: Draft,
): Omit<Step<Posted | undefined>, 'record'> {
  const { client, call } = account.connection;
  const find = async (since: number) => {
    for (const candidate of (await client.findPosted?.(draft, since)) ?? []) {
      // An earlier message can have the same text.
      const where = { ...room, channel: candidate.channel ?? draft.channel };
      if (!(await store.read.parts.find(where, candidate.id))) return candidate;
    }
    return undefined;
  };
  const recover = async (since: number) =>
    (await find(since)) ?? attempt.wait(shortenedInTests(LATE_ARRIVAL_MS)).then(() => find(since));
  const postWithin = client.postWithin?.bind(client);
  return {
    send: () => call('message.create', draft),
    sendWithin: postWithin && (({ history, afterCommit }) => postWithin(draft, history(account.name), afterCommit)),
    recover: client.findPosted && recover,
  };
}
