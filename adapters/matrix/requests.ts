import { z } from 'zod';
import {
  failureOfStatus,
  type HttpResponse,
  httpRequest,
  type PlatformFailure,
  Refused,
  readAnswer,
  readJson,
  retryAfterMs,
  Unavailable,
} from '../../src/kit/index.js';
import { sdk } from './library.js';

export const PEER = 'the homeserver';

const MatrixError = z.object({
  errcode: z.string(),
  error: z.string().optional(),
  retry_after_ms: z.number().optional(),
});

export class MatrixRefusal extends Refused {
  constructor(
    refusal: Refused,
    readonly errcode: string,
  ) {
    super(refusal.reason, refusal.message);
  }
}

export class TokenRejected extends Unavailable {}

export async function failureOf(response: HttpResponse): Promise<PlatformFailure> {
  const { status } = response;
  const body = MatrixError.safeParse(await readJson(PEER, response)).data;
  const waitMs = body?.retry_after_ms ?? retryAfterMs(response);
  const detail = body ? ` ${body.errcode}: ${body.error?.slice(0, 300) ?? ''}` : '';
  const failure = failureOfStatus(status, `${PEER} answered ${status}${detail}`, waitMs);
  if (status === 401 && body) return new TokenRejected(failure.message);
  if (!(failure instanceof Refused)) return failure;
  // Without a Matrix error it is a proxy that answered, while the homeserver behind it is away.
  if (!body) return status === 413 ? failure : new Unavailable(failure.message);
  return new MatrixRefusal(failure, body.errcode);
}

const SdkRequest = z.object({
  uri: z.string(),
  method: z.string(),
  qs: z.record(z.string(), z.coerce.string()).nullish(),
  headers: z.record(z.string(), z.string()),
  body: z.union([z.string(), z.instanceof(Buffer)]).optional(),
});

export async function perform({ uri, qs, ...request }: z.infer<typeof SdkRequest> & { signal?: AbortSignal }) {
  const query = String(new URLSearchParams(qs ?? {}));
  const response = await httpRequest({ ...request, peer: PEER, url: query ? `${uri}?${query}` : uri });
  if (response.status >= 300) throw await failureOf(response);
  const body = readAnswer(PEER, z.union([z.array(z.unknown()), z.looseObject({})]), await readJson(PEER, response));
  return { statusCode: response.status, headers: {}, body };
}

async function performForSdk(given: unknown) {
  return perform(SdkRequest.parse(given)).catch((error: unknown) => {
    if (!(error instanceof TokenRejected)) throw error;
    throw new TokenRejected(`${error.message}; is the registration file installed, with this as_token?`);
  });
}

// All of the library's HTTP goes through the kit, so each failure arrives as one of the outbox's outcomes.
sdk.setRequestFn((request: unknown, done: (error: unknown, response?: object, body?: unknown) => void) => {
  performForSdk(request).then((response) => done(null, response, response.body), done);
});
