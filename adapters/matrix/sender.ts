import { z } from 'zod';
import {
  type Author,
  type Draft,
  type Input,
  isRefusal,
  type Posted,
  type Removal,
  sha256,
  type Voice,
} from '../../src/adapter/index.js';
import type { Ghosts } from './ghosts.js';
import { type Homeserver, path } from './homeserver.js';
import { toEdit, toReply } from './outbound.js';

const Sent = z.object({ event_id: z.string() });

/**
 * Posts, edits and redacts. The delivery's key is the transaction id, so a repeat posts nothing; the library's
 * helpers would take a new one from the clock.
 */
export class Sender {
  constructor(
    private readonly homeserver: Homeserver,
    private readonly ghosts: Ghosts,
  ) {}

  async voice(room: string, author: Author | undefined, earlier?: string): Promise<Voice> {
    const bot = { id: this.homeserver.botId, showsAuthor: false, replies: true };
    if (!author || earlier === bot.id) return bot;
    const ghost = { id: earlier ?? this.ghosts.idOf(author), showsAuthor: true, replies: true };
    // An edit carries the author as they were when they wrote, which must not undo a later rename.
    if (!earlier) await this.ghosts.updateProfile(ghost.id, author);
    return (await this.ghosts.enter(ghost.id, room)) || earlier ? ghost : bot;
  }

  async post(draft: Draft): Promise<Posted> {
    return { id: await this.send(draft, toReply(draft.content, draft.replyTo)), createdAt: Date.now() };
  }

  edit(draft: Input<'message.update'>): Promise<string> {
    return this.send(draft, toEdit(draft.content, draft.messageId));
  }

  async redact({ channel, messageId, voiceId, key }: Removal): Promise<void> {
    const transactionId = `${key}-${sha256(messageId).toString('hex', 0, 4)}`;
    const endpoint = path`/v3/rooms/${channel}/redact/${messageId}/${transactionId}`;
    const redactAs = (as?: string) => this.homeserver.call('PUT', endpoint, Sent, { as, body: {} });
    await redactAs(voiceId).catch((error: unknown) => {
      // The ghost has left the room. The bot can do it, if it is a moderator.
      if (!isRefusal(error, 'forbidden') || (voiceId ?? this.homeserver.botId) === this.homeserver.botId) throw error;
      return redactAs();
    });
  }

  private async send({ channel, voice, key }: Draft, body: object): Promise<string> {
    const endpoint = path`/v3/rooms/${channel}/send/m.room.message/${key}`;
    const put = async () => (await this.homeserver.call('PUT', endpoint, Sent, { as: voice.id, body })).event_id;
    try {
      return await put();
    } catch (error) {
      if (!isRefusal(error, 'forbidden') || voice.id === this.homeserver.botId) throw error;
      // The ghost may have been kicked since it last spoke.
      this.ghosts.markAbsent(voice.id, channel);
      if (!(await this.ghosts.enter(voice.id, channel))) throw error;
      return put();
    }
  }
}
