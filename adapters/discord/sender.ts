import { z } from 'zod';
import {
  type Author,
  type Context,
  type Draft,
  excerptOf,
  type Input,
  type Posted,
  Recent,
  Refused,
  type Removal,
  shorten,
  Unavailable,
  type Voice,
} from '../../src/kit/index.js';
import { DiscordRefusal, WebhookGone } from './failures.js';
import { DiscordId, DiscordMessage } from './objects.js';
import { toMessageBody, toWebhookName } from './outbound.js';
import type { Places } from './places.js';
import { isForum } from './resources.js';
import { type DiscordRest, route } from './rest.js';
import type { Identity, Webhooks } from './webhooks.js';

const BOT: Voice = { id: 'bot', showsAuthor: false, replies: true };
/** Ends the id of a webhook's voice when the author's name has to go in the text. */
const NAMELESS = '/nameless';
const LONGEST_AVATAR_URL = 2048;

type Query = { thread_id: string | undefined };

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
    private readonly places: Places,
    private readonly context: Context,
  ) {}

  async voice(channel: string, self: Identity, author?: Author, earlier?: string): Promise<Voice> {
    if (earlier) return earlier === BOT.id ? BOT : webhookVoice(earlier);
    const webhook = author && (await this.webhooks.inChannel(this.places.hubOf(channel), self));
    if (!author || !webhook) return BOT;
    return webhookVoice(this.refusedNames.has(author.name) ? webhook.id + NAMELESS : webhook.id);
  }

  async post(draft: Draft): Promise<Posted> {
    const { channel, voice, content, buttons, files, replyTo, key } = draft;
    const message = {
      ...toMessageBody(content, buttons?.length ? buttons : undefined),
      attachments: files.length > 0 ? files.map(({ name }, id) => ({ id: String(id), filename: name })) : undefined,
    };
    // A forum holds only threads, each named, with its first message inside it and under the same id.
    const title = isForum(this.places.known(channel)?.type)
      ? shorten(excerptOf(content) || files[0]?.name || '…', 100)
      : undefined;
    const opened = (posted: Posted) => {
      if (title === undefined) return posted;
      this.places.rememberThread(posted.id, channel, title);
      return { ...posted, channel: posted.id };
    };
    if (voice.id !== BOT.id) return opened(await this.execute(draft, { ...message, thread_name: title }));
    if (title !== undefined) {
      const request = { body: { name: title, message }, files };
      const { id } = await this.rest.call(
        'POST',
        route`/channels/${channel}/threads`,
        z.object({ id: DiscordId }),
        request,
      );
      return opened({ id, createdAt: Date.now() });
    }
    const message_reference = replyTo ? { message_id: replyTo, fail_if_not_exists: false } : undefined;
    const body = { ...message, message_reference, nonce: key, enforce_nonce: true };
    return this.rest.call('POST', `/channels/${channel}/messages`, Created, { body, files });
  }

  private async execute({ channel, voice, author, files }: Draft, message: object): Promise<Posted> {
    const avatar = author?.avatar && this.context.media.publicLink(author.avatar);
    const body = {
      ...message,
      username: author && voice.showsAuthor ? toWebhookName(author.name) : undefined,
      avatar_url:
        avatar && avatar.length <= LONGEST_AVATAR_URL && URL.canParse(avatar) ? new URL(avatar).href : undefined,
    };
    try {
      return await this.viaWebhook(channel, voice.id, (address, query) =>
        this.rest.call('POST', address, Created, { body, files, query: { ...query, wait: 'true' } }),
      );
    } catch (error) {
      if (!(error instanceof DiscordRefusal && error.concernsName && author && voice.showsAuthor)) throw error;
      this.refusedNames.set(author.name, true);
      throw new Unavailable("Discord refuses the author's name, which will go in the text instead");
    }
  }

  async edit({ channel, voice, messageId, content, buttons }: Input<'message.update'>): Promise<unknown> {
    const patch = (address: `/${string}`, query?: Query) =>
      this.rest.call('PATCH', address, z.unknown(), { body: toMessageBody(content, buttons, true), query });
    if (voice.id === BOT.id) return patch(messageRoute(channel, messageId));
    return this.viaWebhook(channel, voice.id, (address, query) =>
      patch(`${address}/messages/${messageId}`, query),
    ).catch((error) => {
      if (!(error instanceof WebhookGone)) throw error;
      throw new Refused(
        'forbidden',
        'the webhook that posted this message has been deleted, and nothing else can edit it',
      );
    });
  }

  async remove({ channel, messageId, voiceId = BOT.id }: Removal): Promise<unknown> {
    const remove = (address: `/${string}`, query?: Query) => this.rest.call('DELETE', address, z.unknown(), { query });
    if (voiceId === BOT.id) return remove(messageRoute(channel, messageId));
    return this.viaWebhook(channel, voiceId, (address, query) =>
      remove(`${address}/messages/${messageId}`, query),
    ).catch((error) => {
      if (!(error instanceof WebhookGone)) throw error;
      // This needs Manage Messages.
      return remove(messageRoute(channel, messageId));
    });
  }

  private async viaWebhook<T>(
    channel: string,
    voiceId: string,
    use: (address: `/${string}`, query: Query) => Promise<T>,
  ): Promise<T> {
    const webhook = await this.webhooks.withId(voiceId.replace(NAMELESS, ''));
    if (!webhook) throw new WebhookGone();
    // A thread has no webhook of its own.
    const hub = this.places.hubOf(channel);
    try {
      return await use(`/webhooks/${webhook.id}/${webhook.token}`, {
        thread_id: hub === channel ? undefined : channel,
      });
    } catch (error) {
      if (error instanceof WebhookGone) await this.webhooks.forget(hub, webhook.id);
      throw error;
    }
  }
}
