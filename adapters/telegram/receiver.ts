import { z } from 'zod';
import {
  type Context,
  type Emoji,
  type PinEchoes,
  Recent,
  singleLine,
  type TreeMessage,
  type User,
  unlessRefused,
} from '../../src/kit/index.js';
import { type Albums, newMessageIn } from './albums.js';
import type { BotApi } from './api.js';
import type { Directory } from './directory.js';
import type { Files } from './files.js';
import { roomOf } from './ids.js';
import { fileOf, isWritten, parentOf, placeOf, toTreeMessage } from './inbound.js';
import { Missed } from './missed.js';
import { Notices } from './notices.js';
import type { Message, Reaction, ReactionChange, Update } from './objects.js';
import type { Standing } from './standing.js';
import { senderOf, toUser } from './users.js';

const Stickers = z.array(z.object({ emoji: z.string().optional() }));

interface Dependencies {
  api: BotApi;
  albums: Albums;
  directory: Directory;
  files: Files;
  pinEchoes: PinEchoes;
  standing: Standing;
}

/** Telegram leaves out the variation selector, without which other platforms do not know ❤ for an emoji. */
const qualified = (emoji: string) =>
  emoji.replace(/(?!\p{Emoji_Presentation})\p{Extended_Pictographic}(?![\ufe0f\p{Emoji_Modifier}])/gu, '$&\ufe0f');

/** Turns updates into events. Each call resolves once they are stored, and may be made again. */
export class Receiver {
  readonly missed: Missed;
  private readonly notices: Notices;
  private readonly strangers = new Recent<true>(1000);
  private readonly roomsOfLatest = new Recent<string>(10_000);

  constructor(
    private readonly context: Context,
    private readonly deps: Dependencies,
    private readonly login: User,
  ) {
    this.missed = new Missed(context, login);
    this.notices = new Notices(context, deps.directory, login.id);
  }

  /** `album` has the parts of a new message that have been seen with it. */
  async take(update: Update, album: Message[], signal: AbortSignal): Promise<void> {
    const { directory, standing } = this.deps;
    const { message_reaction, my_chat_member, chat_member = my_chat_member, chat_join_request } = update;
    const [message, edited] = [newMessageIn(update), update.edited_message ?? update.edited_channel_post];
    const key = `${this.login.id}/${update.id}`;
    const chat = (message ?? edited ?? message_reaction ?? chat_member)?.chat;
    if (chat) directory.noteChat(chat);
    if (message) directory.noteMessage(message);
    if (message && isWritten(message)) await this.created(message, album);
    else if (message) await this.announced(message, key, signal);
    if (edited) await this.edited(edited);
    if (message_reaction) await this.reacted(message_reaction);
    if (my_chat_member) standing.changed(my_chat_member.chat.id);
    if (chat_member) await this.notices.ofMember(chat_member, key);
    if (chat_join_request) await this.notices.ofRequest(chat_join_request, key);
  }

  private async created(first: Message, seen: Message[]): Promise<void> {
    const channel = roomOf(placeOf(first));
    if (this.isEcho(first)) return;
    const parts = await this.deps.albums.open(first, seen);
    if (!parts || !(await this.missed.admits(channel, first.message_id, first.date))) return;
    this.introduce(channel, first);
    this.roomsOfLatest.set(`${first.chat.id}/${first.message_id}`, channel);
    const persona = first.sender_chat && first.author_signature;
    await this.context.emit({ type: 'message-created', channel, message: await this.convert(first, parts), persona });
  }

  private async edited(part: Message): Promise<void> {
    // A live location is edited every few seconds.
    if (this.isEcho(part) || part.location || !isWritten(part)) return;
    const parts = await this.deps.albums.revise(part);
    const channel = roomOf(placeOf(part));
    if (parts?.[0])
      await this.context.emit({ type: 'message-updated', channel, message: await this.convert(parts[0], parts) });
    else this.context.log.warn(`${channel}: an edit does not cross, since the rest of its album is not known`);
  }

  /** Telegram repeats a channel's posts in its discussion group, the bot's too. Bridging both would make a loop. */
  private isEcho({ from, is_automatic_forward, sender_chat }: Message): boolean {
    if (is_automatic_forward && sender_chat) return this.context.isBridged(sender_chat.id);
    return from?.id === this.login.id;
  }

  private async convert(first: Message, parts: Message[]): Promise<TreeMessage> {
    const { albums, directory, files } = this.deps;
    const parent = parentOf(first);
    const parentId = parent && (await albums.firstOf(first.chat.id, parent.message_id));
    const sources = await Promise.all(parts.map((part) => files.addressOf(fileOf(part))));
    const message = toTreeMessage(first, parts, sources, { idOf: directory.idOf, parentId });
    const isRead = this.context.isBridged(roomOf(placeOf(first))) || this.context.isHeard();
    return isRead ? { ...message, user: await directory.withAvatar(message.user) } : message;
  }

  /** Telegram's apps do not show a chat's id. */
  private introduce(room: string, { chat }: Message): void {
    if (chat.type === 'private' || this.context.isBridged(room) || this.strangers.has(room)) return;
    this.strangers.set(room, true);
    this.context.log.info(`a message came from ${room} (${singleLine(chat.title ?? '')}), which is in no bridge`);
  }

  private async announced(message: Message, key: string, signal: AbortSignal): Promise<void> {
    const { standing } = this.deps;
    const { chat, migrate_from_chat_id: from, migrate_to_chat_id: to, pinned_message: pinned } = message;
    // Both chats tell of an upgrade, in either order.
    if (from ?? to) {
      await standing.follow(from ?? chat.id, to ?? chat.id);
      return standing.settled(signal);
    }
    if (!pinned) return this.notices.ofMessage(message, key);
    // In a channel, nothing says that the bot did it.
    if (this.deps.pinEchoes.covers(`${chat.id}/${pinned.message_id}`, true) || this.isEcho(message)) return;
    const target = await this.find(chat.id, pinned.message_id);
    await this.context.emit({ type: 'pin-changed', ...target, isPinned: true, user: senderOf(message) });
  }

  private async reacted({ chat, message_id, user, actor_chat, ...change }: ReactionChange): Promise<void> {
    const actor = actor_chat ?? user;
    if (!actor || actor.id === this.login.id) return;
    const about = { ...(await this.find(chat.id, message_id)), user: toUser(actor) };
    const [before, now] = [await this.emojiIn(change.old_reaction), await this.emojiIn(change.new_reaction)];
    const without = (all: Emoji[], others: Emoji[]) => all.filter(({ id }) => !others.some((other) => other.id === id));
    for (const emoji of without(before, now)) await this.context.emit({ type: 'reaction-removed', ...about, emoji });
    for (const emoji of without(now, before)) await this.context.emit({ type: 'reaction-added', ...about, emoji });
  }

  /** A custom emoji has no name, but an ordinary one that stands for it. A paid reaction has neither. */
  private async emojiIn(reactions: Reaction[]): Promise<Emoji[]> {
    const custom_emoji_ids = reactions.flatMap(({ custom_emoji_id }) => custom_emoji_id ?? []);
    const custom =
      custom_emoji_ids.length > 0
        ? await unlessRefused(this.deps.api.call('getCustomEmojiStickers', { custom_emoji_ids }, Stickers))
        : undefined;
    return [...reactions, ...(custom ?? [])].flatMap(({ emoji }) => (emoji ? { id: qualified(emoji) } : []));
  }

  /** A reaction names no topic, and may be to any part of an album. */
  private async find(chat: string, partId: string): Promise<{ channel: string; messageId: string }> {
    const messageId = await this.deps.albums.firstOf(chat, partId);
    for (const channel of this.deps.standing.roomsIn(chat)) {
      if (await this.context.isMapped(channel, messageId)) return { channel, messageId };
    }
    return { channel: this.roomsOfLatest.get(`${chat}/${messageId}`) ?? chat, messageId };
  }
}
