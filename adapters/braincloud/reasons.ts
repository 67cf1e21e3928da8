import { z } from 'zod';
import { failureOfStatus, type PlatformFailure, RateLimited, Refused, Unavailable } from '../../src/kit/index.js';

export const PEER = 'brainCloud';

/** The answer to one call, or to a whole packet that was not taken. */
export const Outcome = z.object({
  status: z.number(),
  data: z.unknown().optional(),
  reason_code: z.number().nullish(),
  status_message: z.string().optional().catch(undefined),
});
export type Outcome = z.infer<typeof Outcome>;

/** It has expired, been replaced by another login, or lost count of its packets. */
const SESSION_OVER = new Set([40303, 40304, 40306, 40356, 40365, 40426, 40566, 40605, 40730, 40953]);
/** The platform does not say for how long. */
const RATE_WAIT_MS = 2000;

/** What only the operator can mend. It is no fault of a message, which waits. */
const CURES = new Map([
  [40206, 'knows no such user; check username and authentication'],
  [40208, 'knows no such user; check username and authentication'],
  [40301, 'rejects the signature; check app_secret'],
  [40307, 'rejects the password; check username and password'],
  [40316, 'knows no such app; check app_id'],
  [40610, 'knows no such app; check app_id and app_secret'],
  [40320, "refuses the platform; enable Web among the app's platforms"],
  [40322, "refuses the version; raise app_version to the app's minimum"],
  [40330, 'has the app disabled; enable it in the portal'],
  [40594, 'has no chat for this app; enable RTT and chat in the portal'],
  [40601, 'has no RTT for this app; enable it in the portal'],
  [40615, 'has no RTT for this app; enable it in the portal'],
]);

const REFUSALS = new Map<number, [Refused['reason'], string]>([
  [40345, ['not_found', 'there is no such record']],
  [40346, ['forbidden', 'the login may not do that, or the channel id is wrong']],
  [40385, ['not_found', 'there is no such member']],
  [40453, ['forbidden', 'the user is not in that group']],
  [40462, ['not_found', 'there is no such group']],
  [40595, ['not_found', 'there is no such message']],
  [40600, ['too_large', 'the message is too large']],
  [40603, ['not_found', 'there is no such channel; check its id']],
]);

export const endsSession = ({ reason_code }: Outcome) => SESSION_OVER.has(reason_code ?? 0);

/** `detail` is the server's text, fit for a log. */
export function failureOf(outcome: Outcome, detail: string): PlatformFailure {
  const code = outcome.reason_code ?? 0;
  const [cure, refusal] = [CURES.get(code), REFUSALS.get(code)];
  if (endsSession(outcome)) return new Unavailable(`${PEER} has ended the session (${code})`);
  if (cure) return new Unavailable(`${PEER} ${cure} (${code})`);
  if (refusal) return new Refused(refusal[0], `${PEER}: ${refusal[1]} (${code})`);
  if (code === 40823) return new RateLimited(RATE_WAIT_MS, 'account');
  if (code === 40606) return new Unavailable(`${PEER} is still working on an earlier call`);
  return failureOfStatus(outcome.status, `${PEER} answered ${outcome.status} (${code}): ${detail}`);
}
