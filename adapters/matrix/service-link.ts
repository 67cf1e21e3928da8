import type { RequestHandler } from 'express';
import { z } from 'zod';
import { type Context, messageOf, RateLimited, Refused, unlessRefused } from '../../src/kit/index.js';
import { type Homeserver, path } from './homeserver.js';
import type { Link } from './link.js';
import { registrationId, type ServiceSettings } from './settings.js';
import type { Timeline } from './timeline.js';
import { transactionRoutes } from './transactions.js';

/** An application service holds no connection, so only asking shows that the homeserver is gone. */
const PROBE_EVERY_MS = 30_000;

export async function requireOwnToken(homeserver: Homeserver): Promise<void> {
  const userId = await homeserver.whoAmI();
  if (userId === homeserver.botId) return;
  const cause = `the as_token belongs to ${userId}, not ${homeserver.botId}; check domain and bot_localpart`;
  throw new Refused('forbidden', cause);
}

/**
 * Shows whether the homeserver can reach Roomspan, and has Synapse send at once what it has held back. False for an
 * older homeserver, which has no ping.
 */
export async function ping(homeserver: Homeserver, account: string): Promise<boolean> {
  const endpoint = path`/v1/appservice/${registrationId(account)}/ping`;
  return (await unlessRefused(homeserver.call('POST', endpoint, z.unknown(), { body: {} }))) !== undefined;
}

/** What a failed ping means, unless it got through all the same. */
export function whyUnreachable(error: unknown): string | undefined {
  // Synapse has reached Roomspan then, and fails to hurry a backlog that it is already sending.
  if (/AlreadyCa(ll|ncell)ed/.test(messageOf(error))) return undefined;
  return `the homeserver cannot reach Roomspan; check url in the registration (${messageOf(error)})`;
}

/** An application service, to which the homeserver pushes its events. */
export class ServiceLink implements Link {
  readonly routes: RequestHandler;
  private isUnreachable = false;
  private probe: NodeJS.Timeout | undefined;

  constructor(
    settings: ServiceSettings,
    private readonly context: Context,
    private readonly homeserver: Homeserver,
    private readonly timeline: Timeline,
  ) {
    this.routes = transactionRoutes(settings.hs_token, timeline);
  }

  async signIn(): Promise<void> {
    const { homeserver } = this;
    clearInterval(this.probe);
    this.probe = setInterval(() => {
      void this.askForPing();
      homeserver.whoAmI().catch((error: unknown) => error instanceof RateLimited || this.context.lost(error));
    }, PROBE_EVERY_MS).unref();
    // Some homeservers make the bot's user by themselves, and refuse this.
    await unlessRefused(homeserver.register(homeserver.botId));
    await requireOwnToken(homeserver);
  }

  async listen(): Promise<void> {
    void this.askForPing();
  }

  async stop(): Promise<void> {
    clearInterval(this.probe);
  }

  private async askForPing(): Promise<void> {
    try {
      // The homeserver may still have the registration that was written under a former name.
      const { account, formerNames } = this.context;
      for (const name of [account, ...formerNames]) if (await ping(this.homeserver, name)) break;
      this.isUnreachable = false;
    } catch (error) {
      this.timeline.beWary();
      const cause = whyUnreachable(error);
      if (!cause) return;
      if (!this.isUnreachable) this.context.log.warn(cause);
      this.isUnreachable = true;
    }
  }
}
