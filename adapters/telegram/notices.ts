import { z } from 'zod';
import { type Context, type Notice, notice, serializeContent } from '../../src/kit/index.js';
import { type Directory, toGuild } from './directory.js';
import { roomOf } from './ids.js';
import { placeOf } from './inbound.js';
import {
  type Chat,
  isPresent,
  type JoinRequest,
  type MemberChange,
  type Message,
  type TelegramUser,
} from './objects.js';
import { toUser } from './users.js';

const SECOND_REPORT_MS = 10 * 60_000;

/** Events about chats, topics and members. `key` names the update, which can come again after a crash. */
export class Notices {
  constructor(
    private readonly context: Context,
    private readonly directory: Directory,
    private readonly botId: string,
  ) {}

  async ofMessage(message: Message, key: string): Promise<void> {
    const { chat, new_chat_members = [], left_chat_member, forum_topic_created, forum_topic_edited } = message;
    for (const user of new_chat_members) await this.moved(chat, user, true, key);
    if (left_chat_member) await this.moved(chat, left_chat_member, false, key);
    if (chat.type === 'private') return;
    if (message.new_chat_title) await this.raise(notice('guild-updated', { guild: toGuild(chat) }), key);
    if (!forum_topic_created && !forum_topic_edited?.name) return;
    const place = await this.directory.locate(roomOf(placeOf(message)));
    await this.raise(notice(forum_topic_created ? 'channel-added' : 'channel-updated', place), key);
  }

  async ofMember({ chat, old_chat_member: before, new_chat_member: now }: MemberChange, key: string): Promise<void> {
    if (chat.type === 'private') return;
    const hasMoved = isPresent(before) !== isPresent(now);
    const guild = toGuild(chat);
    if (hasMoved && now.user.id === this.botId) {
      return this.raise(notice(isPresent(now) ? 'guild-added' : 'guild-removed', { guild }), key);
    }
    if (hasMoved) return this.moved(chat, now.user, isPresent(now), key);
    if (isPresent(now))
      await this.raise(notice('guild-member-updated', { guild, user: toUser(now.user), member: {} }), key);
  }

  ofRequest({ chat, from, bio = '' }: JoinRequest, key: string): Promise<void> {
    const message = { id: `${chat.id}/${from.id}`, content: serializeContent([bio]) };
    return this.raise(
      notice('guild-member-request', { guild: toGuild(chat), user: toUser(from), member: {}, message }),
      key,
    );
  }

  /** Large groups have no message for it, only administrators get the update, and many get both. */
  private async moved(chat: Chat, person: TelegramUser, hasJoined: boolean, key: string): Promise<void> {
    const { state } = this.context;
    const presence = `present/${chat.id}/${person.id}`;
    this.directory.noteUser(person);
    if (person.id === this.botId || (await state.get(presence, z.boolean())) === hasJoined) return;
    const about = { guild: toGuild(chat), user: await this.directory.withAvatar(toUser(person)), member: {} };
    await this.raise(notice(hasJoined ? 'guild-member-added' : 'guild-member-removed', about), `${key}/${person.id}`);
    await state.set(presence, hasJoined, SECOND_REPORT_MS);
  }

  private raise(event: Notice, key: string): Promise<void> {
    return this.context.emit({ ...event, key });
  }
}
