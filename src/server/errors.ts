import type { ErrorRequestHandler } from 'express';
import { z } from 'zod';
import { messageOf } from '../base/errors.js';
import { PlatformFailure, RateLimited, Refused } from '../base/failures.js';
import type { Logger } from '../base/logger.js';
import { ApiError } from '../protocol/errors.js';
import { CommitInDoubt } from '../store/database.js';
import { TooManyRequests } from './access.js';

/** What Express and its body reader throw at a faulty request. */
const RequestFault = z.object({
  status: z.number().min(400).max(499),
  type: z.string().optional(),
  limit: z.number().optional(),
});

function toApiError(error: unknown): ApiError | undefined {
  if (error instanceof ApiError) return error;
  if (error instanceof Refused) return new ApiError(error.reason, error.message);
  if (error instanceof RateLimited) return new ApiError('rate_limited', `the platform has ${error.message}`);
  if (error instanceof CommitInDoubt) return new ApiError('outcome_unknown', error.message);
  if (error instanceof PlatformFailure) return new ApiError('unavailable', error.message);
  const fault = RequestFault.safeParse(error).data;
  if (!fault) return undefined;
  if (fault.status === 413) return new ApiError('too_large', `the body is larger than ${fault.limit} bytes`);
  return new ApiError(
    'bad_request',
    fault.type === 'entity.parse.failed' ? 'the body is not valid JSON' : messageOf(error),
  );
}

export function answerErrors(log: Logger): ErrorRequestHandler {
  return (error: unknown, _request, response, _next) => {
    const known = toApiError(error);
    if (!known) log.error(`a request failed: ${error instanceof Error ? error.stack : messageOf(error)}`);
    if (response.headersSent) {
      response.destroy();
      return;
    }
    const { status, code, message } = known ?? new ApiError('internal', 'an unexpected fault; see the log');
    if (error instanceof RateLimited || error instanceof TooManyRequests)
      response.set('retry-after', String(Math.ceil(error.waitMs / 1000)));
    if (status === 401) response.set('www-authenticate', 'Bearer');
    response.status(status).json({ code, message });
  };
}
