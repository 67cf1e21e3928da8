import { z } from 'zod';
import { failureOfNetwork, PlatformFailure, Refused, Unavailable } from '../../../base/failures.js';
import { shorten, singleLine } from '../../../markup/text.js';
import { fitForLog } from '../fit-for-log.js';
import { attributeOf, type Stanza } from './stanzas.js';

export const conditionIn = (stanza: Stanza) =>
  stanza
    .getChild('error')
    ?.getChildElements()
    .find(({ name }) => name !== 'text')?.name ?? 'an error';

/** The condition, such as `conflict`, with which a request was answered. */
export const conditionOf = (error: unknown) =>
  error instanceof PlatformFailure && typeof error.cause === 'string' ? error.cause : undefined;

/** What a stanza of type `error` means for the outbox. */
export function failureOfStanza(peer: string, stanza: Stanza): PlatformFailure {
  const error = stanza.getChild('error');
  const condition = conditionIn(stanza);
  const text = error?.getChildText('text');
  const message = fitForLog(`${peer} answered ${condition}${text ? `: ${text}` : ''}`);
  if (attributeOf(error, 'type') === 'wait' || /^(remote|internal)-server-/.test(condition)) {
    return new Unavailable(message);
  }
  if (condition === 'item-not-found') return new Refused('not_found', message);
  const isForbidden = attributeOf(error, 'type') === 'auth' || /^(forbidden|not-allowed)$/.test(condition);
  return new Refused(isForbidden ? 'forbidden' : 'bad_request', message);
}

const Condition = z.object({ name: z.string(), condition: z.string().min(1) });

/** What an error of the library means. `cure` is what to check when the login is refused. */
export function failureOfStream(peer: string, cure: string, error: unknown): PlatformFailure {
  if (error instanceof PlatformFailure) return error;
  const { name, condition } = Condition.safeParse(error).data ?? {};
  if (!condition) return failureOfNetwork(peer, error);
  const said = shorten(singleLine(condition), 100);
  return name === 'SASLError' && condition !== 'temporary-auth-failure'
    ? new Refused('forbidden', `${peer} refused the login (${said}); ${cure}`)
    : new Unavailable(`${peer} ended the stream (${said})`);
}
