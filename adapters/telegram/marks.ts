import { z } from 'zod';
import { bareEmoji, type Context, type Params, PinEchoes, Refused } from '../../src/kit/index.js';
import type { BotApi } from './api.js';
import { says } from './failures.js';
import { addressOf, groupId, isUserId, messageIn } from './ids.js';
import type { Standing } from './standing.js';

const KEEP_MS = 90 * 86_400_000;

/** Reactions, pins and typing. The core puts into words each reaction that is refused as a bad request. */
export class Marks {
  readonly pinEchoes = new PinEchoes();

  constructor(
    private readonly api: BotApi,
    private readonly standing: Standing,
    private readonly context: Context,
  ) {}

  /** A second reaction would replace the bot's first, which still stands for someone. */
  async react({ channel_id, message_id, emoji_id }: Params<'reaction.create'>): Promise<void> {
    const { key, held } = await this.heldOn(channel_id, message_id);
    // Telegram's emoji have no variation selectors.
    const emoji = bareEmoji(emoji_id);
    if (held !== undefined && held !== emoji) throw new Refused('bad_request', 'a bot has one reaction on a message');
    await this.setReaction(channel_id, message_id, [emoji]);
    await this.context.state.set(key, emoji, KEEP_MS);
  }

  async unreact({ channel_id, message_id, emoji_id, user_id }: Params<'reaction.delete'>): Promise<void> {
    if (user_id !== undefined) {
      const actor = isUserId(user_id) ? { user_id } : { actor_chat_id: groupId(user_id) };
      return this.api.perform('deleteMessageReaction', { ...messageIn(channel_id, message_id), ...actor });
    }
    const { key, held } = await this.heldOn(channel_id, message_id);
    if (held !== bareEmoji(emoji_id))
      throw new Refused('bad_request', "that is not the bot's reaction on this message");
    await this.setReaction(channel_id, message_id, []);
    await this.context.state.delete(key);
  }

  pin({ channel_id, message_id }: Params<'pin.create'>): Promise<void> {
    const message = messageIn(channel_id, message_id);
    const pin = () => this.api.perform('pinChatMessage', { ...message, disable_notification: true });
    return this.pinEchoes.during(`${message.chat_id}/${message_id}`, true, () =>
      this.standing.writing(channel_id, pin),
    );
  }

  unpin({ channel_id, message_id }: Params<'pin.delete'>): Promise<void> {
    return this.standing.writing(channel_id, () =>
      this.api.perform('unpinChatMessage', messageIn(channel_id, message_id)),
    );
  }

  showTyping(channel: string): Promise<void> {
    const { chat, topic } = addressOf(channel);
    return this.api.perform('sendChatAction', { chat_id: chat, message_thread_id: topic, action: 'typing' });
  }

  /** No call tells a bot what it has reacted with. */
  private async heldOn(channel: string, messageId: string) {
    const key = `reaction/${messageIn(channel, messageId).chat_id}/${messageId}`;
    return { key, held: await this.context.state.get(key, z.string()) };
  }

  private async setReaction(channel: string, messageId: string, all: string[]): Promise<void> {
    const reaction = all.map((emoji) => ({ type: 'emoji', emoji }));
    await this.standing
      .writing(channel, () => this.api.perform('setMessageReaction', { ...messageIn(channel, messageId), reaction }))
      .catch((error: unknown) => {
        if (says(error, /REACTION_INVALID/)) throw new Refused('bad_request', 'this chat does not have that reaction');
        if (says(error, /rights|_FORBIDDEN/)) throw new Refused('bad_request', 'the bot may not react in this chat');
        throw error;
      });
  }
}
