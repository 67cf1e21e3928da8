import { z } from 'zod';
import { type Context, isRefusal, Recent, type User } from '../../src/kit/index.js';
import { DiscordId } from './objects.js';
import type { DiscordRest } from './rest.js';

const Webhook = z.object({ id: DiscordId, token: z.string().regex(/^[\w.-]+$/) });
export type Webhook = z.infer<typeof Webhook>;

const Listed = z.array(
  z.object({
    id: DiscordId,
    token: z.string().nullish(),
    application_id: z.string().nullish(),
    user: z.object({ id: z.string() }).nullish(),
  }),
);

/** Each refusal counts towards Discord's limit on invalid requests. */
const ASK_AGAIN_AFTER_MS = 5 * 60_000;

export interface Identity {
  user: User;
  applicationId: string | undefined;
}

/** The one webhook that Roomspan uses in each channel. It is stored before its first use, so its echo is known. */
export class Webhooks {
  private readonly refusedAt = new Recent<number>(10_000);

  constructor(
    private readonly rest: DiscordRest,
    private readonly context: Context,
  ) {}

  withId(id: string): Promise<Webhook | undefined> {
    return this.context.state.get(`webhook/${id}`, Webhook);
  }

  /** Undefined where the bot may not have one. */
  async inChannel(channel: string, self: Identity): Promise<Webhook | undefined> {
    const { state, log } = this.context;
    const storedId = await state.get(`channel/${channel}`, DiscordId);
    const stored = storedId && (await this.withId(storedId));
    if (stored) return stored;
    if (Date.now() - (this.refusedAt.get(channel) ?? 0) < ASK_AGAIN_AFTER_MS) return undefined;
    try {
      const webhook = await this.findOrCreate(channel, self);
      await state.set(`webhook/${webhook.id}`, webhook);
      await state.set(`channel/${channel}`, webhook.id);
      return webhook;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      if (!this.refusedAt.has(channel)) {
        log.warn(
          `${channel}: posting as the bot, since it gets no webhook; grant it Manage Webhooks (${error.message})`,
        );
      }
      this.refusedAt.set(channel, Date.now());
      return undefined;
    }
  }

  /** Discord blocks those who keep calling a deleted webhook. */
  async forget(channel: string, id: string): Promise<void> {
    const { state } = this.context;
    await state.delete(`webhook/${id}`);
    if ((await state.get(`channel/${channel}`, DiscordId)) === id) await state.delete(`channel/${channel}`);
  }

  private async findOrCreate(channel: string, self: Identity): Promise<Webhook> {
    const route = `/channels/${channel}/webhooks` as const;
    const own = (await this.rest.call('GET', route, Listed)).find(
      (hook) =>
        hook.token && (hook.user?.id === self.user.id || hook.application_id === (self.applicationId ?? self.user.id)),
    );
    return Webhook.safeParse(own).data ?? this.rest.call('POST', route, Webhook, { body: { name: 'Roomspan' } });
  }
}
