import { z } from 'zod';
import { type Channel, ChannelType, type Context, Mutes, type Params, Refused } from '../../src/kit/index.js';
import type { BotApi } from './api.js';
import type { Directory } from './directory.js';
import { says } from './failures.js';
import { addressOf, groupId, roomOf, userId } from './ids.js';
import { TelegramId } from './objects.js';

/** Telegram takes a restriction of less than 30 seconds for one without end. */
const SHORTEST_MUTE_MS = 60_000;
const LONGEST_MUTE_MS = 366 * 86_400_000;

const allowing = (rights: string[]) => Object.fromEntries(rights.map((right) => [`can_${right}`, true]));
const WRITING = allowing([
  ...[
    'messages',
    'audios',
    'documents',
    'photos',
    'videos',
    'video_notes',
    'voice_notes',
    'polls',
    'other_messages',
  ].map((kind) => `send_${kind}`),
  'add_web_page_previews',
  'react_to_messages',
]);
/** Granting a member everything lifts the restriction, and leaves what the chat allows. */
const EVERYTHING = {
  ...WRITING,
  ...allowing(['change_info', 'invite_users', 'edit_tag', 'pin_messages', 'manage_topics']),
};

const Permissions = z.record(z.string(), z.boolean());
const NewTopic = z.object({ message_thread_id: TelegramId, name: z.string() });

function unlessUnchanged(change: Promise<void>): Promise<void> {
  return change.catch((error: unknown) => {
    if (!says(error, /NOT_MODIFIED/)) throw error;
  });
}

/** What a bot can do to chats, topics and members as an administrator. */
export class Moderation {
  readonly mutes: Mutes<z.infer<typeof Permissions>>;

  constructor(
    private readonly api: BotApi,
    private readonly directory: Directory,
    context: Context,
  ) {
    this.mutes = new Mutes(context, {
      before: Permissions,
      read: async ({ channel }) => (await directory.fetchChat(addressOf(channel).chat)).permissions ?? {},
      impose: ({ channel }) => this.permit(channel, undefined),
      lift: async ({ channel }, before) => {
        const now = before ?? { ...(await directory.fetchChat(addressOf(channel).chat)).permissions, ...WRITING };
        await this.permit(channel, now);
      },
    });
  }

  async createTopic({ guild_id, data: { name, type } }: Params<'channel.create'>): Promise<Channel> {
    if (!name || type) throw new Refused('bad_request', 'a bot can make only forum topics, which need a name');
    const topic = await this.api.call('createForumTopic', { chat_id: groupId(guild_id), name }, NewTopic);
    const id = roomOf({ chat: guild_id, topic: topic.message_thread_id });
    this.directory.noteTopic(id, topic.name);
    return { id, type: ChannelType.text, name: topic.name };
  }

  async rename({ channel_id, data: { name } }: Params<'channel.update'>): Promise<void> {
    if (!name) throw new Refused('bad_request', 'only the name of a chat or topic can be changed');
    const { chat: chat_id, topic } = addressOf(channel_id);
    if (!topic) return unlessUnchanged(this.api.perform('setChatTitle', { chat_id, title: name }));
    await unlessUnchanged(this.api.perform('editForumTopic', { chat_id, message_thread_id: topic, name }));
    this.directory.noteTopic(channel_id, name);
  }

  async removeTopic(room: string): Promise<void> {
    const { chat: chat_id, topic } = addressOf(room);
    if (!topic) throw new Refused('forbidden', 'a bot can delete a topic, but not a chat');
    await this.api.perform('deleteForumTopic', { chat_id, message_thread_id: topic });
  }

  /** Lifting a ban also removes someone who is in the chat, but only in a supergroup or channel. */
  async kick({ guild_id, user_id, permanent }: Params<'guild.member.kick'>): Promise<void> {
    const member = { chat_id: groupId(guild_id), user_id: userId(user_id) };
    const isBasic = (await this.directory.fetchChat(guild_id)).type === 'group';
    await this.api.perform(permanent || isBasic ? 'banChatMember' : 'unbanChatMember', member);
  }

  mute({ guild_id, user_id, duration }: Params<'guild.member.mute'>): Promise<void> {
    const until = Math.ceil((Date.now() + Math.max(duration, SHORTEST_MUTE_MS)) / 1000);
    return this.api.perform('restrictChatMember', {
      chat_id: groupId(guild_id),
      user_id: userId(user_id),
      permissions: duration === 0 ? EVERYTHING : { can_send_messages: false },
      until_date: duration === 0 || duration > LONGEST_MUTE_MS ? undefined : until,
    });
  }

  answerRequest({ message_id, approve }: Params<'guild.member.approve'>): Promise<void> {
    const [chat = '', user = ''] = message_id.split(/\/(.*)/);
    const request = { chat_id: groupId(chat), user_id: userId(user) };
    return this.api.perform(approve ? 'approveChatJoinRequest' : 'declineChatJoinRequest', request);
  }

  /** Without permissions nobody may write. A topic has none of its own, and is closed. */
  private permit(room: string, permissions: z.infer<typeof Permissions> | undefined): Promise<void> {
    const { chat: chat_id, topic } = addressOf(room);
    return unlessUnchanged(
      topic
        ? this.api.perform(permissions ? 'reopenForumTopic' : 'closeForumTopic', { chat_id, message_thread_id: topic })
        : this.api.perform('setChatPermissions', {
            chat_id,
            permissions: permissions ?? { can_send_messages: false },
            use_independent_chat_permissions: true,
          }),
    );
  }
}
