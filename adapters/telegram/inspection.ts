import { z } from 'zod';
import {
  type Finding,
  finding,
  type Inspection,
  type ListedRoom,
  type RoomUse,
  type Visit,
} from '../../src/kit/index.js';
import { BotApi } from './api.js';
import { HAS_WEBHOOK, Upgraded } from './failures.js';
import { addressOf } from './ids.js';
import { Chat, FullChat, isAdministrator, Member } from './objects.js';
import type { Settings } from './settings.js';
import { Bot, NO_REACTIONS, PRIVACY_MODE, requireUsable } from './standing.js';
import { fullName } from './users.js';

const Webhook = z.object({ url: z.string(), pending_update_count: z.number().catch(0) });
const InChat = z.object({ chat: Chat });
const right = z.boolean().optional();
const Rights = Member.extend({ can_send_messages: right, can_post_messages: right, can_delete_messages: right });

/**
 * A bot can list no chats, but its unread updates name some. Asking without an offset leaves them unread, and asking
 * only while there are some does not end another program's wait for them.
 */
async function chatsHeardFrom(api: BotApi): Promise<ListedRoom[]> {
  const { url, pending_update_count } = await api.call('getWebhookInfo', undefined, Webhook);
  if (url || pending_update_count === 0) return [];
  const updates = await api.call('getUpdates', { timeout: 0 }, z.array(z.record(z.string(), z.unknown())));
  const chats = updates.flatMap(Object.values).flatMap((part) => InChat.safeParse(part).data?.chat ?? []);
  return [...new Map(chats.map((chat) => [chat.id, { id: chat.id, name: fullName(chat) }])).values()];
}

export async function inspect(settings: Settings, { isRunning }: Visit): Promise<Inspection> {
  const api = new BotApi(settings);
  const bot = await api.call('getMe', undefined, Bot);
  const { url } = await api.call('getWebhookInfo', undefined, Webhook);

  const inChat = async (chat_id: string, topic: string | undefined, use: RoomUse): Promise<Finding[]> => {
    const chat = await api.call('getChat', { chat_id }, FullChat);
    const found = [finding.ok(`the bot is in ${fullName(chat) ?? 'the chat'}`)];
    if (chat.type === 'private') return found;
    const member = await api.call('getChatMember', { chat_id, user_id: bot.id }, Rights);
    requireUsable(chat, topic, member);
    const isMuted = isAdministrator(member)
      ? chat.type === 'channel' && member.can_post_messages === false
      : member.can_send_messages === false || chat.permissions?.can_send_messages === false;
    if (use.isWritten && isMuted)
      found.push(finding.failed('the bot may not write; let it send messages in this chat'));
    if (use.isRead && !isAdministrator(member)) {
      found.push(bot.can_read_all_group_messages ? finding.warning(NO_REACTIONS) : finding.failed(PRIVACY_MODE));
    }
    if (use.losesOriginals && !member.can_delete_messages) {
      found.push(finding.warning('delete_original needs the right to Delete Messages; give it to the bot'));
    }
    return found;
  };
  return {
    findings: [finding.ok(`the token is that of @${bot.username}`), ...(url ? [finding.failed(HAS_WEBHOOK)] : [])],
    invitation: isRunning
      ? "Write in a chat that the bot is in, and Roomspan's log gives its id"
      : `Add @${bot.username} to the chat as an administrator, and write something there`,
    room: (name, use) => {
      const { chat, topic } = addressOf(name);
      return inChat(chat, topic, use).catch((error: unknown) => {
        if (!(error instanceof Upgraded)) throw error;
        return inChat(error.successor, topic, use);
      });
    },
    rooms: isRunning ? undefined : () => chatsHeardFrom(api),
  };
}
