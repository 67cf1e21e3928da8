import { InputFile } from 'grammy';
import { z } from 'zod';
import {
  type Attachment,
  type Content,
  type Draft,
  type Input,
  isRefusal,
  type Posted,
  type Removal,
} from '../../src/kit/index.js';
import type { Albums } from './albums.js';
import { type BotApi, LONGEST_CALL_MS } from './api.js';
import { type Formatted, toEntities } from './entities.js';
import { says } from './failures.js';
import { addressOf, messageIn } from './ids.js';
import { TelegramId } from './objects.js';
import { type Kind, kindOf } from './outbound.js';
import type { Standing } from './standing.js';

const UPLOAD = { timeoutMs: LONGEST_CALL_MS };

const Sent = z
  .object({ message_id: TelegramId, date: z.number() })
  .transform(({ message_id, date }): Posted => ({ id: message_id, createdAt: date * 1000 }));
const SentAlbum = z
  .tuple([Sent], Sent)
  .transform(([first, ...rest]): Posted => ({ ...first, companions: rest.map(({ id }) => id) }));

/** grammy writes the name into a header as it is, and the server unescapes it. */
const upload = (file: Attachment) => new InputFile(() => file.open(), encodeURIComponent(file.name.toWellFormed()));

const captionOf = ({ text, entities }: Formatted) => ({ caption: text, caption_entities: entities });

function factsOf({ isSpoiler, width, height, durationMs }: Attachment) {
  const [w, h, duration] = [width, height, durationMs && durationMs / 1000].map((value) => value && Math.round(value));
  return { has_spoiler: isSpoiler, width: w, height: h, duration };
}

function targetOf({ channel, replyTo }: Draft) {
  const { chat, topic } = addressOf(channel);
  // Nobody tells a bot that the parent has been deleted.
  const parent =
    replyTo && /^\d{1,10}$/.test(replyTo) ? { message_id: replyTo, allow_sending_without_reply: true } : undefined;
  return { chat_id: chat, message_thread_id: topic, reply_parameters: parent };
}

/** A link or a person that Telegram does not accept costs only its formatting. */
function formatting<T>(content: Content, send: (formatted: Formatted) => Promise<T>): Promise<T> {
  return send(toEntities(content)).catch((error: unknown) => {
    if (!says(error, /entit(y|ies)|user not found|\bURL\b/i)) throw error;
    return send(toEntities(content, true));
  });
}

/** Posts, edits and deletes. A call is made again in a plainer form only after a refusal, which has had no effect. */
export class Sender {
  constructor(
    private readonly api: BotApi,
    private readonly standing: Standing,
    private readonly albums: Albums,
  ) {}

  post(draft: Draft): Promise<Posted> {
    const postAs = (kind: (file: Attachment) => Kind) =>
      formatting(draft.content, (formatted) => this.send(draft, formatted, kind));
    return this.standing.writing(draft.channel, () =>
      postAs(kindOf).catch((error: unknown) => {
        // A document cannot be hidden.
        const mayBeDocuments = draft.files.every((file) => !file.isSpoiler && kindOf(file) !== 'document');
        if (draft.files.length === 0 || !mayBeDocuments || !isRefusal(error, 'bad_request')) throw error;
        return postAs(() => 'document');
      }),
    );
  }

  async edit({ channel, messageId, content, keepsFiles }: Input<'message.update'>): Promise<void> {
    const message = messageIn(channel, messageId);
    const change = (formatted: Formatted) =>
      keepsFiles
        ? this.api.perform('editMessageCaption', { ...message, ...captionOf(formatted) })
        : this.api.perform('editMessageText', { ...message, ...formatted });
    await this.standing.writing(channel, () =>
      formatting(content, change).catch((error: unknown) => {
        if (!says(error, /is not modified/)) throw error;
      }),
    );
  }

  async remove({ channel, messageId }: Removal): Promise<void> {
    const message = messageIn(channel, messageId);
    const album = await this.albums.idsIn(message.chat_id, messageId);
    await this.standing.writing(channel, () =>
      album
        ? this.api.perform('deleteMessages', { chat_id: message.chat_id, message_ids: album })
        : this.api.perform('deleteMessage', message),
    );
    if (album) await this.albums.forget(message.chat_id, messageId);
  }

  private send(draft: Draft, formatted: Formatted, kind: (file: Attachment) => Kind): Promise<Posted> {
    const { api } = this;
    const target = targetOf(draft);
    const [file, ...more] = draft.files;
    if (!file) return api.call('sendMessage', { ...target, ...formatted }, Sent);
    if (more.length > 0) {
      const media = draft.files.map((each, index) => ({
        ...factsOf(each),
        ...(index === 0 && captionOf(formatted)),
        type: kind(each),
        media: upload(each),
      }));
      return api.call('sendMediaGroup', { ...target, media }, SentAlbum, UPLOAD);
    }
    const common = { ...target, ...captionOf(formatted), ...factsOf(file) };
    switch (kind(file)) {
      case 'photo':
        return api.call('sendPhoto', { ...common, photo: upload(file) }, Sent, UPLOAD);
      case 'video':
        return api.call('sendVideo', { ...common, video: upload(file) }, Sent, UPLOAD);
      case 'animation':
        return api.call('sendAnimation', { ...common, animation: upload(file) }, Sent, UPLOAD);
      case 'audio':
        return api.call('sendAudio', { ...common, audio: upload(file) }, Sent, UPLOAD);
      case 'voice':
        return api.call('sendVoice', { ...common, voice: upload(file) }, Sent, UPLOAD);
      case 'document': {
        // Otherwise it may become a sticker, which has no caption.
        const document = { document: upload(file), disable_content_type_detection: true };
        return api.call('sendDocument', { ...common, ...document }, Sent, UPLOAD);
      }
    }
  }
}
