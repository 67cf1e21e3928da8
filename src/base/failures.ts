import { brandAcrossCopies } from './brands.js';
import { codeOf, messageOf } from './errors.js';

/** A call to a platform that did not end in success. The subclass tells the outbox what to do next. */
export abstract class PlatformFailure extends Error {}

/** Nothing happened. Wait as told. */
export class RateLimited extends PlatformFailure {
  constructor(
    readonly waitMs: number,
    readonly scope: 'room' | 'account' = 'room',
  ) {
    super(`rate limited for ${Math.ceil(waitMs)} ms`);
  }
}

/** Nothing happened, and the same call may work later. */
export class Unavailable extends PlatformFailure {}

/** Nothing happened, and trying again will not help. */
export class Refused extends PlatformFailure {
  constructor(
    readonly reason: 'bad_request' | 'forbidden' | 'not_found' | 'too_large',
    message: string,
  ) {
    super(message);
  }
}

/** The platform may or may not have acted. */
export class OutcomeUnknown extends PlatformFailure {}

/** A file was not taken, for no known reason, and its message has not been sent. If it lasts, a link goes instead. */
export class UploadFailed extends Unavailable {}

brandAcrossCopies({ PlatformFailure, RateLimited, Unavailable, Refused, OutcomeUnknown });

export function isRefusal(error: unknown, reason?: Refused['reason']): error is Refused {
  return error instanceof Refused && (reason === undefined || error.reason === reason);
}

/** Whether the same read may work later. */
export function mayPass(error: unknown): error is PlatformFailure {
  return error instanceof PlatformFailure && !isRefusal(error);
}

/** What `work` gives, or undefined if it is refused (for that reason, if one is given). */
export function unlessRefused<T>(work: Promise<T>, reason?: Refused['reason']): Promise<T | undefined> {
  return work.catch((error: unknown) => {
    if (!isRefusal(error, reason)) throw error;
    return undefined;
  });
}

/** For `catch`: adds to a refusal (for that reason, if one is given) what the operator can do about it. */
export function withCure(cure: string, reason?: Refused['reason']): (error: unknown) => never {
  return (error) => {
    throw isRefusal(error, reason) ? new Refused(error.reason, `${error.message}; ${cure}`) : error;
  };
}

const NEVER_CONNECTED = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT)$|CERT|ERR_SSL_WRONG_VERSION/;

/** Only a request that never left is known to have had no effect. */
export function failureOfNetwork(peer: string, error: unknown): PlatformFailure {
  const code = codeOf(error);
  if (code && NEVER_CONNECTED.test(code)) return new Unavailable(`${peer} cannot be reached (${code})`);
  return new OutcomeUnknown(`${peer} did not answer (${code ?? messageOf(error)})`);
}

export function failureOfStatus(status: number, message: string, waitMs = 1000): PlatformFailure {
  if (status === 429) return new RateLimited(waitMs);
  // A rejected token is no fault of the message, which waits until the operator has mended it.
  if (status === 401 || status === 408 || status === 503) return new Unavailable(message);
  if (status >= 500) return new OutcomeUnknown(message);
  if (status === 403) return new Refused('forbidden', message);
  if (status === 404) return new Refused('not_found', message);
  if (status === 413) return new Refused('too_large', message);
  return status >= 400 ? new Refused('bad_request', message) : new Unavailable(message);
}
