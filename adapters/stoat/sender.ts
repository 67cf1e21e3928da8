import { randomBytes } from 'node:crypto';
import {
  type Author,
  type Context,
  type Draft,
  type Input,
  isRefusal,
  messagesNear,
  OutcomeUnknown,
  type Posted,
  Recent,
  type Removal,
  Unavailable,
  unlessRefused,
  type Voice,
  ZERO_WIDTH_SPACE,
} from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import { idAt, isLater, timeOf } from './ids.js';
import { type Messages, messageRoute } from './messages.js';
import { StoatMessage } from './objects.js';
import { toStoatText } from './outbound.js';
import { isAbout, route, type StoatRest } from './rest.js';

const BOT: Voice = { id: 'bot', showsAuthor: false, replies: true };
const MASQUERADE: Voice = { id: 'masquerade', showsAuthor: true, replies: true };
const LONGEST_AVATAR_URL = 256;
/** Rights that a message can do without, and what happens then. */
const OPTIONAL_RIGHTS = { Masquerade: 'names go in the text', MentionEveryone: 'mass pings go as text' };
const ASK_AGAIN_AFTER_MS = 5 * 60_000;
/** How often a spent nonce is taken to belong to a request that the server is still working on. */
const MOST_CONFLICTS = 2;

const Created = StoatMessage.pick({ _id: true });
const toPosted = ({ _id: id }: { _id: string }): Posted => ({ id, createdAt: timeOf(id) });

/** Posts, edits and deletes, as the bot or masqueraded. */
export class Sender {
  private readonly refusedAt = new Recent<number>(10_000);
  /** A nonce is spent even by a request that fails, so a further try gets a new ending. */
  private readonly tries = new Recent<{ ending: string; conflicts: number }>(1000);

  constructor(
    private readonly rest: StoatRest,
    private readonly directory: Directory,
    private readonly messages: Messages,
    private readonly context: Context,
  ) {}

  voice(channel: string, author: Author | undefined, earlier?: string): Voice {
    if (earlier) return earlier === BOT.id ? BOT : MASQUERADE;
    return author && this.may(channel, 'Masquerade') ? MASQUERADE : BOT;
  }

  async post(draft: Draft): Promise<Posted> {
    const { channel, key, replyTo } = draft;
    const attachments: string[] = [];
    for (const [index, file] of draft.files.entries()) {
      attachments.push(
        await this.context.upload(`${key}/${index}`, () => this.rest.upload(this.directory.fileHost, file)),
      );
    }
    const body = {
      content: toStoatText(draft.content, this.may(channel, 'MentionEveryone')) || undefined,
      attachments: attachments.length > 0 ? attachments : undefined,
      replies: replyTo ? [{ id: replyTo, mention: false, fail_if_not_exists: false }] : undefined,
      masquerade: this.masquerade(draft),
    };
    const { ending = '', conflicts = 0 } = this.tries.get(key) ?? {};
    const headers = { 'idempotency-key': this.nonceOf(key) + ending };
    try {
      return toPosted(await this.rest.call('POST', route`/channels/${channel}/messages`, Created, body, headers));
    } catch (error) {
      const isConflict = isAbout(error, 'DuplicateNonce');
      const [posted] = isConflict ? await this.find(draft, undefined) : [];
      if (posted) return posted;
      const isSpent = isConflict ? conflicts >= MOST_CONFLICTS : isRefusal(error);
      if (isSpent) this.tries.set(key, { ending: `.${randomBytes(4).toString('hex')}`, conflicts: 0 });
      else if (isConflict) this.tries.set(key, { ending, conflicts: conflicts + 1 });
      if (isConflict) throw new OutcomeUnknown('Stoat knows the nonce, but does not show its message');
      throw this.withoutRight(channel, error) ?? error;
    }
  }

  /** Without `since`, among the latest messages. */
  async find({ channel, key }: Draft, since: number | undefined): Promise<Posted[]> {
    const isIt = ({ nonce }: StoatMessage) => nonce?.split('.')[0] === this.nonceOf(key);
    const echo = [...this.messages.recent.values()].find(isIt);
    if (echo) return [toPosted(echo)];
    if (since === undefined)
      return ((await unlessRefused(this.messages.page(channel, 'before', undefined))) ?? []).filter(isIt).map(toPosted);
    const pageAfter = async (id: string) =>
      (await this.messages.page(channel, 'after', id)).map((message) => ({ id: message._id, message }));
    for await (const { message } of messagesNear(since, { idAt, isLater }, pageAfter))
      if (isIt(message)) return [toPosted(message)];
    return [];
  }

  /** The text of a message cannot be taken away again. */
  edit({ channel, messageId, content }: Input<'message.update'>): Promise<void> {
    return this.rest.act('PATCH', messageRoute(channel, messageId), {
      content: toStoatText(content, false) || ZERO_WIDTH_SPACE,
    });
  }

  remove({ channel, messageId }: Removal): Promise<void> {
    return this.rest.act('DELETE', messageRoute(channel, messageId));
  }

  /** The server remembers the nonces of all its users together. */
  private nonceOf(key: string): string {
    return `${this.context.relay}-${key}`;
  }

  private masquerade({ voice, author, shortAvatarLink }: Draft) {
    if (!author || !voice.showsAuthor) return undefined;
    const links = [author.avatar && this.context.media.publicLink(author.avatar), shortAvatarLink];
    return { name: author.name, avatar: links.find((link) => link && link.length <= LONGEST_AVATAR_URL) };
  }

  private may(channel: string, right: keyof typeof OPTIONAL_RIGHTS): boolean {
    return Date.now() - (this.refusedAt.get(`${channel} ${right}`) ?? 0) > ASK_AGAIN_AFTER_MS;
  }

  private withoutRight(channel: string, error: unknown): Unavailable | undefined {
    const [right, consequence] = Object.entries(OPTIONAL_RIGHTS).find(([name]) => isAbout(error, name)) ?? [];
    const key = `${channel} ${right}`;
    // Refused again although it was left out, the message would wait for ever.
    if (!right || Date.now() - (this.refusedAt.get(key) ?? 0) <= ASK_AGAIN_AFTER_MS) return undefined;
    this.refusedAt.set(key, Date.now());
    return new Unavailable(`the bot lacks the ${right} permission, so ${consequence}`);
  }
}
