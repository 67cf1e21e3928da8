import { z } from 'zod';
import {
  type Author,
  type Context,
  type Draft,
  Id,
  type Input,
  type Posted,
  Recent,
  Refused,
  type Removal,
  toPlainText,
  unlessRefused,
  type Voice,
} from '../../src/kit/index.js';
import type { ChatMessage } from './inbound.js';
import type { Logins } from './logins.js';
import type { Messages } from './messages.js';
import type { Settings } from './settings.js';

const USER: Voice = { id: 'user', showsAuthor: false, replies: false };
const SYSTEM: Voice = { id: 'system', showsAuthor: true, replies: false };
const ANY_VERSION = -1;

/** Posts, edits and deletes, as the user or as the system under someone's name. */
export class Sender {
  /** By mark. In a busy channel a message soon leaves the history that can be read. */
  private readonly echoes = new Recent<ChatMessage>(200);

  constructor(
    private readonly settings: Settings,
    private readonly context: Context,
    private readonly logins: Logins,
    private readonly messages: Messages,
  ) {}

  voice(author: Author | undefined, earlier?: string): Voice {
    const { user, server } = this.settings;
    if (earlier) return earlier === USER.id ? USER : SYSTEM;
    return server && (author || !user) ? SYSTEM : USER;
  }

  async post(draft: Draft): Promise<Posted> {
    const { logins } = this;
    const { channel: channelId, voice, author } = draft;
    const from = {
      name: author?.name ?? this.messages.self().name,
      pic: author?.avatar && this.context.media.publicLink(author.avatar),
    };
    const session = voice.id === SYSTEM.id ? logins.editor : logins.reader;
    const message = { channelId, content: this.contentOf(draft), recordInHistory: true };
    const params = session.dialect.isServer ? { ...message, from } : message;
    const { msgId } = await session.chat('POST_CHAT_MESSAGE', params, z.object({ msgId: Id }));
    return { id: msgId, createdAt: Date.now() };
  }

  heard(echo: ChatMessage): void {
    if (echo.content.roomspan) this.echoes.set(echo.content.roomspan, echo);
  }

  async find({ channel, key }: Draft): Promise<Posted[]> {
    const { messages } = this;
    const mark = messages.markOf(key);
    const echo = this.echoes.get(mark);
    const candidates = echo ? [echo] : ((await unlessRefused(messages.latest(channel))) ?? []);
    return candidates
      .filter((message) => messages.isOwn(message) && message.content.roomspan === mark)
      .map(({ msgId, date }) => ({ id: msgId, createdAt: date }));
  }

  /** The content is replaced as a whole, so it needs a mark again. */
  async edit(draft: Input<'message.update'>): Promise<void> {
    const { channel: channelId, messageId: msgId } = draft;
    const params = { channelId, msgId, version: ANY_VERSION, content: this.contentOf(draft) };
    await this.logins.editor.chat('UPDATE_CHAT_MESSAGE', params, z.unknown());
  }

  async remove({ channel: channelId, messageId: msgId }: Removal): Promise<void> {
    const params = { channelId, msgId, version: ANY_VERSION };
    const { deleted } = await this.logins.editor.chat('DELETE_CHAT_MESSAGE', params, z.object({ deleted: z.number() }));
    if (deleted === 0) throw new Refused('not_found', 'there is no such message');
  }

  private contentOf({ content, key }: Draft) {
    return { text: toPlainText(content), roomspan: this.messages.markOf(key) };
  }
}
