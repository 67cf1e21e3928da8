import { createHash } from 'node:crypto';
import {
  attribute,
  type Content,
  type Context,
  type Draft,
  Echoes,
  fingerprint,
  type Input,
  isUint64,
  mentionedUsers,
  type Params,
  type Posted,
  Refused,
  type Removal,
  unlessRefused,
} from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import type { Files } from './files.js';
import { type Gateway, PEER } from './gateway.js';
import { chatOf } from './ids.js';
import type { Messages, Stored } from './messages.js';
import type { Message } from './objects.js';
import { toOsmiumText } from './outbound.js';

/** How far back a send in doubt is looked for. */
const MOST_PAGES = 20;

interface Dependencies {
  context: Context;
  gateway: Gateway;
  directory: Directory;
  messages: Messages;
  files: Files;
}

/** Writes in a room: messages, reactions and pins. */
export class Sender {
  readonly echoes = new Echoes(PEER);

  constructor(private readonly deps: Dependencies) {}

  async post(draft: Draft): Promise<Posted> {
    const { channel, author, voice, replyTo, key } = draft;
    const media = [];
    for (const [index, file] of draft.files.entries())
      media.push({ uploaded: await this.deps.files.upload(`${key}/${index}`, file) });
    const send_message = {
      ...(await this.write(channel, draft.content)),
      chat_ref: chatOf(channel),
      media,
      reply_to: replyTo ? { message_id: replyTo } : undefined,
      bot_info: author && voice.showsAuthor ? { cloak: { name: author.name } } : undefined,
      client_id: this.clientIdOf(draft),
    };
    const { message_id: id } = await this.deps.gateway.ask('sent_message', { send_message });
    return { id, createdAt: Date.now() };
  }

  /** Only the echo repeats `client_id`. Without one, the send is known by what it says. */
  async find(draft: Draft, since: number): Promise<Posted[]> {
    const echoes = this.echoes.late(draft.channel, this.clientIdOf(draft));
    if (echoes.length > 0) return echoes;
    const text = fingerprint((await this.write(draft.channel, draft.content)).message);
    const isIt = ({ message, media }: Message) =>
      fingerprint(message) === text && media.filter(({ file }) => file).length === draft.files.length;
    return (await this.unrecorded(draft.channel)).filter(isIt).map(({ message_id: id }) => ({ id, createdAt: since }));
  }

  async edit({ channel, messageId, content }: Input<'message.update'>): Promise<void> {
    const text = await this.write(channel, content);
    await this.deps.gateway.act({ edit_message: { chat_ref: chatOf(channel), message_id: messageId, ...text } });
  }

  remove({ channel, messageId }: Removal): Promise<void> {
    return this.deps.gateway.act({ delete_message: { chat_ref: chatOf(channel), message_ids: [messageId] } });
  }

  async react({ channel_id, message_id, emoji_id, user_id }: Params<'reaction.delete'>, isOn: boolean): Promise<void> {
    if (user_id && user_id !== this.deps.messages.self().id)
      throw new Refused('forbidden', "on Osmium nobody can remove another's reaction");
    const emoji = isUint64(emoji_id) ? { custom_emoji: emoji_id } : { unicode_emoji: emoji_id };
    const reaction = { chat_ref: chatOf(channel_id), message_id, emoji };
    await this.deps.gateway.act(isOn ? { add_reaction: reaction } : { remove_reaction: reaction });
  }

  pin({ channel_id, message_id }: Params<'pin.create'>, pin: boolean): Promise<void> {
    return this.deps.gateway.act({ set_message_pin: { chat_ref: chatOf(channel_id), message_id, pin } });
  }

  private clientIdOf({ key }: Draft): string {
    return String(createHash('sha256').update(`${this.deps.context.relay}/${key}`).digest().readBigUInt64BE());
  }

  private async write(channel: string, content: Content) {
    const usernames = new Map<string, string>();
    for (const id of mentionedUsers(content, (node) => attribute(node, 'id')).filter(isUint64)) {
      const { name } = (await this.deps.directory.personIn(channel, id)).user;
      if (name) usernames.set(id, name);
    }
    return toOsmiumText(content, usernames);
  }

  /** The account's messages after the last of its own that the id map has, oldest first: a lane sends in order. */
  private async unrecorded(channel: string): Promise<Message[]> {
    const { messages, context } = this.deps;
    const own: Message[] = [];
    let before: Stored | undefined;
    for (let pages = 0; pages === 0 || (before && pages < MOST_PAGES); pages++) {
      const page = (await unlessRefused(messages.page(channel, { before }))) ?? [];
      for (const { id, message } of page.toReversed()) {
        if (message.author_id !== messages.self().id || message.type !== 0) continue;
        if (await context.isMapped(channel, id)) return own;
        own.unshift(message);
      }
      before = page[0];
    }
    return own;
  }
}
