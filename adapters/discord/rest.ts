import { DiscordAPIError, HTTPError, RateLimitError, REST, type RESTOptions, RequestMethod } from 'discord.js';
import type { z } from 'zod';
import {
  failureOfNetwork,
  failureOfStatus,
  PlatformFailure,
  RateLimited,
  Refused,
  readAnswer,
  Unavailable,
} from '../../src/adapter/index.js';
import type { Settings } from './settings.js';

const METHODS = {
  GET: RequestMethod.Get,
  POST: RequestMethod.Post,
  PATCH: RequestMethod.Patch,
  DELETE: RequestMethod.Delete,
};
const SHORTEST_WAIT_MS = 100;
/** Unknown webhook, and invalid webhook token. */
const WEBHOOK_GONE = new Set<string | number>([10015, 50027]);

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
    readonly concernsName: boolean,
  ) {
    super(refusal.reason, refusal.message);
  }
}

/** By default the library repeats a failed POST three times, and sits out rate limits in a queue of its own. */
export function restOptions({ api_url, cdn_url }: Settings): Partial<RESTOptions> {
  return { api: api_url, cdn: cdn_url, mediaProxy: cdn_url, retries: 0, rejectOnRateLimit: () => true };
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
  // Without a code it is the proxy in front of Discord that answered, and the message is not at fault.
  if (error.code === undefined && error.status !== 413) return new Unavailable(`Discord answered ${error.status}`);
  if (WEBHOOK_GONE.has(error.code)) return new WebhookGone();
  const text = `Discord answered ${error.status}: ${error.message.replaceAll('\n', '; ')} (${error.code})`;
  const failure = failureOfStatus(error.status, text);
  return failure instanceof Refused ? new DiscordRefusal(failure, /^username\b/m.test(error.message)) : failure;
}

export class DiscordRest {
  private readonly rest: REST;

  constructor(
    private readonly settings: Settings,
    private readonly onBadToken: (cause: Refused) => void,
  ) {
    this.rest = new REST(restOptions(settings));
  }

  async call<T>(
    method: keyof typeof METHODS,
    fullRoute: `/${string}`,
    answer: z.ZodType<T>,
    { body, query }: { body?: object; query?: Record<string, string> } = {},
  ): Promise<T> {
    // A webhook's address is its credential.
    const auth = !fullRoute.startsWith('/webhooks/');
    // The library forgets the token after one 401.
    this.rest.setToken(this.settings.token);
    try {
      const request = { method: METHODS[method], fullRoute, auth, body, query: query && new URLSearchParams(query) };
      return readAnswer('Discord', answer, await this.rest.request(request));
    } catch (error) {
      if (auth && error instanceof DiscordAPIError && error.status === 401) {
        this.onBadToken(new Refused('forbidden', BAD_TOKEN));
      }
      throw toFailure(error);
    }
  }
}
