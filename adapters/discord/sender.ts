import { z } from 'zod';
import {
  type Author,
  type Context,
  type Draft,
  type Input,
  type Posted,
  Recent,
  Refused,
  type Removal,
  Unavailable,
  type Voice,
} from '../../src/adapter/index.js';
import { DiscordMessage } from './inbound.js';
import { toMessageBody, toWebhookName } from './outbound.js';
import { DiscordRefusal, type DiscordRest, route, WebhookGone } from './rest.js';
import type { Identity, Webhooks } from './webhooks.js';

const BOT: Voice = { id: 'bot', showsAuthor: false, replies: true };
/** Ends the id of a webhook's voice when the author's name has to go in the text. */
const NAMELESS = '/nameless';
const LONGEST_AVATAR_URL = 2048;

const Created = DiscordMessage.pick({ id: true, timestamp: true }).transform(
  ({ id, timestamp }): Posted => ({ id, createdAt: timestamp }),
);

/** A webhook can show a name and avatar, but cannot reply. */
const webhookVoice = (id: string): Voice => ({ id, showsAuthor: !id.endsWith(NAMELESS), replies: false });

export const messageRoute = (channel: string, messageId: string) => route`/channels/${channel}/messages/${messageId}`;

/** Posts, edits and deletes: through the channel's webhook for people, and as the bot for all else. */
export class Sender {
  /** Discord does not publish all of its rules for names. */
  private readonly refusedNames = new Recent<true>(1000);

  constructor(
    private readonly rest: DiscordRest,
    private readonly webhooks: Webhooks,
    private readonly context: Context,
  ) {}

  async voice(channel: string, self: Identity, author?: Author, earlier?: string): Promise<Voice> {
    if (earlier) return earlier === BOT.id ? BOT : webhookVoice(earlier);
    const webhook = author && (await this.webhooks.inChannel(channel, self));
    if (!author || !webhook) return BOT;
    return webhookVoice(this.refusedNames.has(author.name) ? webhook.id + NAMELESS : webhook.id);
  }

  async post({ channel, voice, author, content, buttons, replyTo, key }: Draft): Promise<Posted> {
    const message = toMessageBody(content, buttons?.length ? buttons : undefined);
    if (voice.id === BOT.id) {
      const message_reference = replyTo ? { message_id: replyTo, fail_if_not_exists: false } : undefined;
      const body = { ...message, message_reference, nonce: key, enforce_nonce: true };
      return this.rest.call('POST', `/channels/${channel}/messages`, Created, { body });
    }
    const avatar = author?.avatar && this.context.media.publicLink(author.avatar);
    const body = {
      ...message,
      username: author && voice.showsAuthor ? toWebhookName(author.name) : undefined,
      avatar_url:
        avatar && avatar.length <= LONGEST_AVATAR_URL && URL.canParse(avatar) ? new URL(avatar).href : undefined,
    };
    try {
      return await this.viaWebhook(channel, voice.id, (address) =>
        this.rest.call('POST', address, Created, { body, query: { wait: 'true' } }),
      );
    } catch (error) {
      if (!(error instanceof DiscordRefusal && error.concernsName && author && voice.showsAuthor)) throw error;
      this.refusedNames.set(author.name, true);
      throw new Unavailable("Discord refuses the author's name, which will go in the text instead");
    }
  }

  async edit({ channel, voice, messageId, content, buttons }: Input<'message.update'>): Promise<unknown> {
    const patch = (address: `/${string}`) =>
      this.rest.call('PATCH', address, z.unknown(), { body: toMessageBody(content, buttons) });
    if (voice.id === BOT.id) return patch(messageRoute(channel, messageId));
    return this.viaWebhook(channel, voice.id, (address) => patch(`${address}/messages/${messageId}`)).catch((error) => {
      if (!(error instanceof WebhookGone)) throw error;
      throw new Refused(
        'forbidden',
        'the webhook that posted this message has been deleted, and nothing else can edit it',
      );
    });
  }

  async remove({ channel, messageId, voiceId = BOT.id }: Removal): Promise<unknown> {
    const remove = (address: `/${string}`) => this.rest.call('DELETE', address, z.unknown());
    if (voiceId === BOT.id) return remove(messageRoute(channel, messageId));
    return this.viaWebhook(channel, voiceId, (address) => remove(`${address}/messages/${messageId}`)).catch((error) => {
      if (!(error instanceof WebhookGone)) throw error;
      // This needs Manage Messages.
      return remove(messageRoute(channel, messageId));
    });
  }

  private async viaWebhook<T>(
    channel: string,
    voiceId: string,
    use: (address: `/${string}`) => Promise<T>,
  ): Promise<T> {
    const webhook = await this.webhooks.withId(voiceId.replace(NAMELESS, ''));
    if (!webhook) throw new WebhookGone();
    try {
      return await use(`/webhooks/${webhook.id}/${webhook.token}`);
    } catch (error) {
      if (error instanceof WebhookGone) await this.webhooks.forget(channel, webhook.id);
      throw error;
    }
  }
}
