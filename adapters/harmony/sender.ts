import {
  type Context,
  type Draft,
  type Input,
  OutcomeUnknown,
  ownSince,
  type Posted,
  type Removal,
  ZERO_WIDTH_SPACE,
} from '../../src/kit/index.js';
import { CALLS } from './calls.js';
import type { Hrpc } from './hrpc.js';
import { roomOf } from './ids.js';
import type { Messages } from './messages.js';
import { toHarmonyText } from './outbound.js';

/** The entry of a message's metadata that names the send. Unlike `echo_id`, it is stored. */
const MARKER = 'roomspan.key';

/** Posts, edits and deletes. */
export class Sender {
  constructor(
    private readonly hrpc: Hrpc,
    private readonly messages: Messages,
    private readonly context: Context,
  ) {}

  async post(draft: Draft): Promise<Posted> {
    const { channel, author, voice, replyTo } = draft;
    const avatar = author?.avatar && this.context.media.publicLink(author.avatar);
    const { id } = await this.hrpc.call(CALLS.send, {
      ...roomOf(channel),
      content: await this.contentOf(draft),
      in_reply_to: replyTo,
      overrides: author && voice.showsAuthor ? { username: author.name, avatar, bridge: {} } : undefined,
      metadata: { extension: [{ key: MARKER, value: { kind: 'text/plain', body: this.markerOf(draft) } }] },
    });
    if (id === '0') throw new OutcomeUnknown('Harmony named no message');
    return { id, createdAt: Date.now() };
  }

  async find(draft: Draft, since: number): Promise<Posted[]> {
    const marker = this.markerOf(draft);
    return (await ownSince(this.messages, draft.channel, since))
      .filter(({ message }) => message.metadata?.extension.some(({ value }) => value?.body.equals(marker)))
      .map(({ id, createdAt = since }) => ({ id, createdAt }));
  }

  async edit({ channel, messageId, content }: Input<'message.update'>): Promise<void> {
    const { text, format } = toHarmonyText(content);
    const new_content = { text: text || ZERO_WIDTH_SPACE, format };
    await this.hrpc.call(CALLS.edit, { ...roomOf(channel), message_id: messageId, new_content });
  }

  async remove({ channel, messageId }: Removal): Promise<void> {
    await this.hrpc.call(CALLS.remove, { ...roomOf(channel), message_id: messageId });
  }

  private markerOf({ key }: Draft): Buffer {
    return Buffer.from(`${this.context.relay}/${key}`);
  }

  /** A message is text or files, so text beside files is the first one's caption. A photo would be encoded anew. */
  private async contentOf({ content, files: attachments, key }: Draft) {
    const text = toHarmonyText(content);
    const files = [];
    for (const [index, file] of attachments.entries()) {
      const id = await this.context.upload(`${key}/${index}`, () => this.hrpc.upload(file));
      const caption = index === 0 && text.text.trim() ? text : undefined;
      files.push({ id, name: file.name, mimetype: file.contentType, size: file.size, caption });
    }
    return files.length > 0 ? { attachment_message: { files } } : { text_message: { content: text } };
  }
}
