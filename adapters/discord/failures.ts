import { DiscordAPIError, HTTPError, RateLimitError } from 'discord.js';
import { z } from 'zod';
import {
  failureOfNetwork,
  failureOfStatus,
  type HttpResponse,
  PlatformFailure,
  RateLimited,
  Refused,
  retryAfterMs,
  Unavailable,
} from '../../src/kit/index.js';
import { cureFor } from './cures.js';

const SHORTEST_WAIT_MS = 100;
/** Unknown webhook, and invalid webhook token. */
const WEBHOOK_GONE = new Set<string | number>([10015, 50027]);

const Fault = z
  .object({ code: z.number(), message: z.string(), errors: z.unknown(), retry_after: z.number(), global: z.boolean() })
  .partial();

export const BAD_TOKEN =
  'Discord rejects the bot token; reset it in the developer portal under Bot, and update the config';

export class WebhookGone extends Unavailable {
  constructor() {
    super("the channel's webhook has been deleted");
  }
}

export class DiscordRefusal extends Refused {
  constructor(
    refusal: Refused,
    readonly code: number | string | undefined,
    readonly concernsName: boolean,
  ) {
    super(refusal.reason, refusal.message);
  }
}

function failureOfAnswer(status: number, code: number | string | undefined, message: string, concernsName: boolean) {
  // Without a code it is the proxy in front of Discord that answered, and the message is not at fault.
  if (code === undefined && status !== 413) return new Unavailable(`Discord answered ${status}`);
  if (code !== undefined && WEBHOOK_GONE.has(code)) return new WebhookGone();
  const failure = failureOfStatus(status, `Discord answered ${status}: ${message.replaceAll('\n', '; ')} (${code})`);
  return failure instanceof Refused ? new DiscordRefusal(failure, code, concernsName) : failure;
}

/** The library's errors hold the address, and with it a webhook's token. Only status and text are taken over. */
export function toFailure(error: unknown): PlatformFailure {
  if (error instanceof PlatformFailure) return error;
  if (error instanceof RateLimitError) {
    const waitMs = Math.max(SHORTEST_WAIT_MS, error.retryAfter || error.timeToReset);
    return new RateLimited(waitMs, error.global ? 'account' : 'room');
  }
  if (error instanceof HTTPError) return failureOfStatus(error.status, `Discord answered ${error.status}`);
  if (!(error instanceof DiscordAPIError)) return failureOfNetwork('Discord', error);
  return failureOfAnswer(error.status, error.code, error.message, /^username\b/m.test(error.message));
}

export function withCure(failure: PlatformFailure, request: string, hasFiles: boolean): PlatformFailure {
  if (!(failure instanceof DiscordRefusal)) return failure;
  const cure = cureFor(failure.code, request, hasFiles);
  if (cure) failure.message += `; ${cure}`;
  return failure;
}

/** For an answer that did not come through the library. */
export function failureOfUpload(response: HttpResponse, answer: unknown): PlatformFailure {
  const { status } = response;
  const fault = Fault.catch({}).parse(answer);
  if (status === 429) {
    const waitMs = fault.retry_after === undefined ? (retryAfterMs(response) ?? 1000) : fault.retry_after * 1000;
    return new RateLimited(Math.max(SHORTEST_WAIT_MS, waitMs), fault.global ? 'account' : 'room');
  }
  if (status >= 500) return failureOfStatus(status, `Discord answered ${status}`);
  return failureOfAnswer(
    status,
    fault.code,
    fault.message ?? '',
    JSON.stringify(fault.errors ?? {}).startsWith('{"username"'),
  );
}
