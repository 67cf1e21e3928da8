import { z } from 'zod';
import {
  type Context,
  failureOfStatus,
  msUntilReset,
  RateLimited,
  Refused,
  Rest,
  Unavailable,
} from '../../src/kit/index.js';
import type { Settings } from './settings.js';

export const PEER = 'Ayaka';
export const BAD_TOKEN = "Ayaka does not accept the token; put one of the user's session ids in token";
const SHORTEST_WAIT_MS = 1000;
const Failure = z.object({
  message: z.string().regex(/^[45]\d\d: /),
  retry_after: z.number().optional().catch(undefined),
});

export function ayakaRest({ api_url, token }: Settings, context: Context): Rest {
  return new Rest({
    peer: PEER,
    base: `${api_url}/v3`,
    headers: () => ({ authorization: token }),
    secrets: () => [token],
    // The server's name and the document's. Both hold a time, not a delay, and so does `retry_after`.
    limit: (header) => ({
      remaining: header('x-ratelimit-remaining'),
      resetAfterMs: msUntilReset(header('x-ratelimit-reset-after') ?? header('x-ratelimit-reset'), header),
    }),
    // The server's error handlers answer with HTTP 200, and name the status in the body.
    failure: (answer, detail) => {
      const told = Failure.safeParse(answer.body).data;
      const status = told && answer.status < 300 ? Number.parseInt(told.message, 10) : answer.status;
      if (status === 401) {
        context.lost(new Refused('forbidden', BAD_TOKEN));
        return new Unavailable(BAD_TOKEN);
      }
      if (!told) return undefined;
      if (status === 429) return new RateLimited(msUntilReset(told.retry_after, answer.header) || SHORTEST_WAIT_MS);
      return failureOfStatus(status, `${PEER} answered ${detail}`);
    },
  });
}
