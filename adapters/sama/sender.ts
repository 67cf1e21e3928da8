import { z } from 'zod';
import {
  type Draft,
  type Input,
  isRefusal,
  type List,
  type Params,
  type Posted,
  pageOf,
  Refused,
  type Removal,
  TypingEnds,
  toPlainText,
  type User,
  unlessRefused,
  ZERO_WIDTH_SPACE,
} from '../../src/kit/index.js';
import { type Files, toAttachment } from './files.js';
import type { Link } from './link.js';
import { ObjectId, SamaMessage } from './objects.js';
import type { Dependencies, Receiver } from './receiver.js';

const Receipt = z.object({
  server_mid: ObjectId,
  t: z.number(),
  bot_message: SamaMessage.optional().catch(undefined),
});
const Reactions = z.object({ reactions: z.record(z.string(), z.array(ObjectId)) });

/** Posts, edits, deletes, reacts and types, as the login. */
export class Sender {
  private readonly typing = new TypingEnds();

  constructor(
    private readonly link: Link,
    private readonly files: Files,
    private readonly receiver: Receiver,
    private readonly deps: Dependencies,
  ) {}

  async post(draft: Draft): Promise<Posted> {
    const { channel: cid, key, replyTo, content, files } = draft;
    await this.deps.directory.requireReadable(cid);
    const attachments = [];
    for (const [index, file] of files.entries()) {
      attachments.push(
        toAttachment(await this.deps.context.upload(`${key}/${index}`, () => this.files.upload(file)), file),
      );
    }
    const message = {
      cid,
      body: toPlainText(content),
      attachments: attachments.length > 0 ? attachments : undefined,
      x: { roomspan: this.markOf(draft) },
    };
    const receipt = await this.link
      .post({ ...message, replied_message_id: replyTo }, Receipt)
      .catch((error: unknown) => {
        // A reply to a message that is gone is refused as a whole.
        if (!replyTo || !isRefusal(error, 'not_found')) throw error;
        return this.link.post(message, Receipt);
      });
    // What a conversation's script answers is pushed to everyone but the sender.
    if (receipt.bot_message) this.receiver.take(receipt.bot_message);
    return { id: receipt.server_mid, createdAt: receipt.t * 1000 };
  }

  async find(draft: Draft, since: number): Promise<Posted[]> {
    const { messages } = this.deps;
    const candidates = (await unlessRefused(messages.around(draft.channel, since))) ?? [];
    // A script's answer inherits the mark.
    const own = candidates.find(({ from, x }) => from === messages.self().id && x?.roomspan === this.markOf(draft));
    return own ? [{ id: own._id, createdAt: own.createdAt }] : [];
  }

  /** The text of a message cannot be taken away again. */
  async edit({ channel, messageId: id, content }: Input<'message.update'>): Promise<void> {
    await this.deps.messages.fetch(channel, id);
    await this.link.act('message_edit', { id, body: toPlainText(content) || ZERO_WIDTH_SPACE });
  }

  async remove({ channel: cid, messageId }: Removal): Promise<void> {
    await this.deps.messages.fetch(cid, messageId);
    await this.link.act('message_delete', { cid, ids: [messageId], type: 'all' });
  }

  async react(params: Params<'reaction.delete'>, change: 'add' | 'remove'): Promise<void> {
    const { messages } = this.deps;
    const { channel_id, message_id: mid, emoji_id, user_id = messages.self().id } = params;
    if (user_id !== messages.self().id) throw new Refused('forbidden', "on SAMA nobody can remove another's reaction");
    await messages.fetch(channel_id, mid);
    await this.link.act('message_reactions_update', { mid, [change]: emoji_id });
  }

  async reactors({ channel_id, message_id: mid, emoji_id, next }: Params<'reaction.list'>): Promise<List<User>> {
    await this.deps.messages.fetch(channel_id, mid);
    const { reactions } = await this.link.call('message_reactions_list', { mid }, Reactions);
    const page = pageOf(new Map(Object.entries(reactions)).get(emoji_id) ?? [], (id) => id, next);
    return { ...page, data: await Promise.all(page.data.map((id) => this.deps.directory.people.get(id))) };
  }

  async type(cid: string): Promise<void> {
    await this.deps.directory.locate(cid);
    this.link.tell({ typing: { cid, status: 'start' } });
    this.typing.endSoon(cid, async () => this.link.tell({ typing: { cid, status: 'stop' } }));
  }

  private markOf({ key }: Draft): string {
    return `${this.deps.context.relay}/${key}`;
  }
}
