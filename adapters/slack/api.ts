import { type Logger, LogLevel, WebClient, type WebClientOptions } from '@slack/web-api';
import { z } from 'zod';
import { type Context, pause, RateLimited, readAnswer } from '../../src/kit/index.js';
import { failureOf, hasCode, TokenRejected } from './failures.js';
import type { Settings } from './settings.js';

const TIMEOUT_MS = 15_000;

type Arguments = Record<string, unknown>;

const ignore = () => {};
/** The libraries would print whole frames, and every failure is reported anyway. */
export const SILENT: Logger = {
  debug: ignore,
  info: ignore,
  warn: ignore,
  error: ignore,
  setLevel: ignore,
  setName: ignore,
  getLevel: () => LogLevel.ERROR,
};

export const clientOptions = ({ api_url }: Settings): WebClientOptions => ({
  slackApiUrl: api_url,
  allowAbsoluteUrls: false,
  retryConfig: { retries: 0 },
  rejectRateLimitedCalls: true,
  timeout: TIMEOUT_MS,
  logger: SILENT,
});

export const Paged = z.object({ response_metadata: z.object({ next_cursor: z.string().nullish() }).optional() });
export const nextOf = (page: z.infer<typeof Paged>) => page.response_metadata?.next_cursor || undefined;

/** Slack's Web API, whose failures arrive as the outbox's outcomes. */
export class SlackApi {
  private readonly web: WebClient;

  constructor(
    settings: Settings,
    private readonly context: Pick<Context, 'lost' | 'stopped'>,
  ) {
    this.web = new WebClient(settings.bot_token, clientOptions(settings));
  }

  async call<T>(method: string, args: Arguments, schema: z.ZodType<T>): Promise<T> {
    const answer = await this.web.apiCall(method, args).catch((error: unknown) => {
      const failure = failureOf(error, method, 'bot_token');
      if (failure instanceof TokenRejected) this.context.lost(failure);
      throw failure;
    });
    return readAnswer('Slack', schema, answer);
  }

  /** `asGood` are the errors which say that it is so already. */
  async act(method: string, args: Arguments, ...asGood: string[]): Promise<void> {
    await this.call(method, args, z.unknown()).catch((error: unknown) => {
      if (!hasCode(error, ...asGood)) throw error;
    });
  }

  /** A page can be short or empty before the end. */
  async *pages<T extends z.infer<typeof Paged>>(method: string, args: Arguments, schema: z.ZodType<T>) {
    for (let cursor: string | undefined; ; ) {
      try {
        const page = await this.call(method, { ...args, cursor }, schema);
        yield page;
        cursor = nextOf(page);
        if (!cursor) return;
      } catch (error) {
        // Starting over would run into the same limit again.
        if (!cursor || !(error instanceof RateLimited) || this.context.stopped.aborted) throw error;
        await pause(error.waitMs, this.context.stopped);
      }
    }
  }
}
