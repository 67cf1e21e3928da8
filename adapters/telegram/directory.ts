import { z } from 'zod';
import {
  type Channel,
  ChannelType,
  type Guild,
  type GuildMember,
  People,
  type Place,
  Recent,
  Refused,
  type User,
  unlessRefused,
} from '../../src/kit/index.js';
import type { BotApi } from './api.js';
import type { Files } from './files.js';
import { addressOf, groupId, isUserId, roomOf, userId } from './ids.js';
import { placeOf } from './inbound.js';
import { type Chat, FullChat, isPresent, Member, type Message, Picture, type TelegramUser } from './objects.js';
import { fullName, toUser } from './users.js';

const Photos = z.object({ photos: z.array(z.array(Picture)) });

export const toGuild = (chat: Chat): Guild => ({ id: chat.id, name: fullName(chat) });

/** Chats, topics and people. A bot can list none of them, and learns most from what it hears. */
export class Directory {
  private readonly chats = new Recent<Chat>(10_000);
  private readonly topics = new Recent<string>(10_000);
  private readonly usernames = new Recent<string>(10_000);
  private readonly avatars = new People(async (id) => ({ id, avatar: await unlessRefused(this.fetchAvatar(id)) }));

  constructor(
    private readonly api: BotApi,
    private readonly files: Files,
  ) {}

  readonly idOf = (username: string) => this.usernames.get(username.toLowerCase());

  noteUser({ id, username }: TelegramUser): void {
    if (username) this.usernames.set(username.toLowerCase(), id);
  }

  noteChat(chat: Chat): void {
    this.chats.set(chat.id, chat);
  }

  noteTopic(room: string, name: string | undefined): void {
    if (name) this.topics.set(room, name);
  }

  noteMessage(message: Message): void {
    const { chat, from, reply_to_message: parent } = message;
    this.noteChat(chat);
    for (const user of [parent?.from, from]) if (user) this.noteUser(user);
    const room = roomOf(placeOf(message));
    // The message that opened a topic keeps its first name.
    const known = this.topics.get(room) ?? parent?.forum_topic_created?.name;
    this.noteTopic(room, (message.forum_topic_edited ?? message.forum_topic_created)?.name ?? known);
  }

  async fetchChat(chat_id: string): Promise<z.infer<typeof FullChat>> {
    const chat = await this.api.call('getChat', { chat_id }, FullChat);
    this.noteChat(chat);
    return chat;
  }

  /** A group or channel is a guild, and also that guild's first channel. */
  async locate(room: string): Promise<Place> {
    const { chat: id, topic } = addressOf(room);
    const chat = this.chats.get(id) ?? (await this.fetchChat(id));
    const name = topic ? this.topics.get(room) : fullName(chat);
    if (chat.type === 'private') return { channel: { id: room, type: ChannelType.direct, name } };
    return { channel: { id: room, type: ChannelType.text, name }, guild: toGuild(chat) };
  }

  async channel(room: string): Promise<Channel> {
    const { chat, topic } = addressOf(room);
    const { is_forum, type } = await this.fetchChat(chat);
    if (topic && !is_forum && type !== 'private') throw new Refused('not_found', 'this chat has no topics');
    return (await this.locate(room)).channel;
  }

  async guild(id: string): Promise<Guild> {
    return toGuild(await this.fetchChat(groupId(id)));
  }

  async user(id: string): Promise<User> {
    return this.withAvatar(toUser(await this.fetchChat(addressOf(id).chat)));
  }

  async member(guild: string, user: string): Promise<GuildMember> {
    const member = await this.api.call('getChatMember', { chat_id: groupId(guild), user_id: userId(user) }, Member);
    if (!isPresent(member)) throw new Refused('not_found', 'that user is not in this chat');
    return { user: await this.withAvatar(toUser(member.user)) };
  }

  async withAvatar(user: User): Promise<User> {
    return { ...user, avatar: (await this.avatars.get(user.id)).avatar };
  }

  private async fetchAvatar(id: string): Promise<string | undefined> {
    const mime_type = 'image/jpeg';
    if (isUserId(id)) {
      const { photos } = await this.api.call('getUserProfilePhotos', { user_id: id, limit: 1 }, Photos);
      const smallest = photos[0]?.[0];
      return this.files.addressOf(smallest && { ...smallest, mime_type });
    }
    const { photo } = await this.fetchChat(id);
    return this.files.addressOf(
      photo && { file_id: photo.small_file_id, file_unique_id: photo.small_file_unique_id, mime_type },
    );
  }
}
