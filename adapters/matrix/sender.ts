import { z } from 'zod';
import {
  type Author,
  type Draft,
  type Input,
  isRefusal,
  type Posted,
  Recent,
  Refused,
  type Removal,
  sha256,
  unlessRefused,
  type Voice,
} from '../../src/kit/index.js';
import type { Ghosts } from './ghosts.js';
import { eventPages } from './history.js';
import { type Homeserver, path } from './homeserver.js';
import { MatrixEvent, MESSAGE_TYPES } from './inbound.js';
import { FileContent, toEdit, toFileContent, toPost } from './outbound.js';
import type { Standing } from './standing.js';
import type { Uploads } from './uploads.js';

const TYPING_MS = 10_000;
const Sent = z.object({ event_id: z.string() });

/**
 * Posts, edits and redacts. The delivery's key is the transaction id, so a repeat posts nothing; the library's
 * helpers would take a new one from the clock.
 */
export class Sender {
  private readonly typing = new Recent<true>(1000);

  constructor(
    private readonly homeserver: Homeserver,
    private readonly ghosts: Ghosts | undefined,
    private readonly uploads: Uploads,
    private readonly standing: Standing,
  ) {}

  async voice(room: string, author: Author | undefined, earlier?: string): Promise<Voice> {
    const bot = { id: this.homeserver.botId, showsAuthor: false, replies: true };
    if (!author || earlier === bot.id || !(earlier ?? this.ghosts)) return bot;
    // A homeserver accepts an edit from anyone, but clients show only the sender's.
    if (!this.ghosts) throw new Refused('forbidden', `an ordinary user cannot edit what ${earlier} has posted`);
    const ghost = { id: earlier ?? this.ghosts.idOf(author), showsAuthor: true, replies: true, isPersonal: true };
    // An edit carries the author as they were when they wrote, which must not undo a later rename.
    if (!earlier) await this.ghosts.updateProfile(ghost.id, author);
    return (await this.ghosts.enter(ghost.id, room)) || earlier ? ghost : bot;
  }

  async post(draft: Draft): Promise<Posted> {
    const {
      channel,
      voice,
      files: [file],
    } = draft;
    const id = await this.send(
      draft,
      toPost(draft, file && toFileContent(file, await this.uploads.attach(draft, file))),
    );
    // A message does not end the sign by itself.
    if (this.typing.delete(`${channel} ${voice.id}`)) this.setTyping(channel, voice.id, false).catch(() => {});
    return { id, createdAt: Date.now() };
  }

  /** Synapse forgets a transaction id after half an hour or a restart, but history shows it to the sender for good. */
  async find({ channel, voice, key }: Draft): Promise<Posted[]> {
    const query = { as: voice.id, filter: JSON.stringify({ senders: [voice.id], types: MESSAGE_TYPES }), limit: '20' };
    const latest = await unlessRefused(eventPages(this.homeserver, channel, 'before', undefined, query).next());
    return (latest?.value ?? [])
      .filter(({ unsigned }) => unsigned?.transaction_id === key)
      .map(({ event_id, origin_server_ts }) => ({ id: event_id, createdAt: origin_server_ts }));
  }

  /** A caption's edit has to repeat the file. */
  async edit(draft: Input<'message.update'>): Promise<string> {
    const { channel, messageId, keepsFiles } = draft;
    const original = keepsFiles
      ? await this.homeserver.call('GET', path`/v3/rooms/${channel}/event/${messageId}`, MatrixEvent)
      : undefined;
    const file = original && FileContent.safeParse(original.content).data;
    if (original && !file) throw new Refused('not_found', 'the message has been redacted');
    return this.send(draft, toEdit(draft, file));
  }

  /** Someone whose ghost is not in the room yet is shown as the bot. */
  async showTyping(room: string, author?: Author): Promise<void> {
    const ghost = author && this.ghosts?.idOf(author);
    const userId = ghost && this.ghosts?.isIn(ghost, room) ? ghost : this.homeserver.botId;
    this.typing.set(`${room} ${userId}`, true);
    await this.setTyping(room, userId, true);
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

  private setTyping(room: string, as: string, typing: boolean): Promise<unknown> {
    const body = { typing, timeout: typing ? TYPING_MS : undefined };
    return this.homeserver.call('PUT', path`/v3/rooms/${room}/typing/${as}`, z.unknown(), { as, body });
  }

  private async send({ channel, voice, key }: Draft, body: object): Promise<string> {
    const endpoint = path`/v3/rooms/${channel}/send/m.room.message/${key}`;
    const put = async () => (await this.homeserver.call('PUT', endpoint, Sent, { as: voice.id, body })).event_id;
    try {
      return await put();
    } catch (error) {
      if (!isRefusal(error, 'forbidden')) throw error;
      // An upgrade closes the old room, which can show here before its event has come.
      await this.standing.requireCurrent(channel);
      const refusal = new Refused('forbidden', `${error.message}; let ${voice.id} post in the room's permissions`);
      if (voice.id === this.homeserver.botId || !this.ghosts) throw refusal;
      // The ghost may have been kicked since it last spoke.
      this.ghosts.markAbsent(voice.id, channel);
      if (!(await this.ghosts.enter(voice.id, channel))) throw error;
      return put().catch((again: unknown) => Promise.reject(isRefusal(again, 'forbidden') ? refusal : again));
    }
  }
}
