import { z } from 'zod';
import {
  failureOfNetwork,
  failureOfStatus,
  OutcomeUnknown,
  type PlatformFailure,
  RateLimited,
  Refused,
  Unavailable,
} from '../../src/kit/index.js';

const DEFAULT_WAIT_S = 30;

/** The libraries' errors. Their messages can hold a whole page of a proxy's, and are never shown. */
const Thrown = z.object({
  message: z.string().optional(),
  retryAfter: z.number().optional(),
  statusCode: z.number().optional(),
  original: z.unknown().optional(),
  data: z
    .object({
      error: z.string().regex(/^[a-z\d_]{1,80}$/),
      needed: z
        .string()
        .regex(/^[\w:.,]{1,200}$/)
        .optional()
        .catch(undefined),
      response_metadata: z.object({ retryAfter: z.number().optional() }).optional(),
    })
    .optional(),
});

const BAD_TOKEN = /^(invalid_auth|not_authed|account_inactive|token_(revoked|expired)|not_allowed_token_type)$/;
const LIMITED = /^(rate_?limited|message_limit_exceeded)$/;
const PASSING =
  /^(service_unavailable|request_timeout|team_added_to_org|org_login_required|accesslimited|.*_migrating)$/;
const REASONS: [RegExp, Refused['reason']][] = [
  [/_not_found$|^(file_deleted|bad_timestamp|user_not_visible)$/, 'not_found'],
  [/too_(long|large)$|size_restricted$/, 'too_large'],
  [/^(cant_|restricted_action|no_(permission|access)|missing_scope|not_(in_channel|authorized))/, 'forbidden'],
  [/_(denied|disabled|blocked|locked|restricted|closed|archived|required)$/, 'forbidden'],
];

export class SlackRefusal extends Refused {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(REASONS.find(([pattern]) => pattern.test(code))?.[1] ?? 'bad_request', message);
  }
}

/** It is no fault of a message, which waits until the operator has mended it. */
export class TokenRejected extends Unavailable {}

export const hasCode = (error: unknown, ...codes: string[]): error is SlackRefusal =>
  error instanceof SlackRefusal && codes.includes(error.code);

/** Slack answers most failures with status 200 and a word. `token` names the setting that the call used. */
export function failureOf(error: unknown, method: string, token: 'bot_token' | 'app_token'): PlatformFailure {
  const { message, retryAfter, statusCode, original, data } = Thrown.safeParse(error).data ?? {};
  if (retryAfter !== undefined || message?.startsWith('Retry header') || LIMITED.test(data?.error ?? '')) {
    return new RateLimited(1000 * Math.max(1, retryAfter ?? data?.response_metadata?.retryAfter ?? DEFAULT_WAIT_S));
  }
  if (original) return failureOfNetwork('Slack', original);
  // Slack's own refusals have status 200, so these come from something on the way.
  if (statusCode === 403 || statusCode === 404) return new Unavailable(`Slack answered ${statusCode}; check api_url`);
  if (statusCode) return failureOfStatus(statusCode, `Slack answered ${statusCode}`);
  if (!data) return new OutcomeUnknown('Slack gave an answer of an unexpected shape');
  const { error: code, needed = 'that it needs' } = data;
  const told = `Slack answered ${method} with ${code}`;
  if (BAD_TOKEN.test(code)) return new TokenRejected(`Slack rejects ${token} (${code}); copy it anew from the app`);
  if (PASSING.test(code)) return new Unavailable(told);
  if (code === 'internal_error' || code === 'fatal_error') return new OutcomeUnknown(told);
  if (code !== 'missing_scope') return new SlackRefusal(code, told);
  return new SlackRefusal(code, `${told}; give ${token} the scope ${needed}, and reinstall the app`);
}
