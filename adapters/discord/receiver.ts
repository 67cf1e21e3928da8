import { z } from 'zod';
import { type Context, messageOf, type PlatformEvent, Recent } from '../../src/kit/index.js';
import { NO_CONTENT } from './gateway.js';
import { toTreeMessage, toUser } from './inbound.js';
import { acknowledge, Interaction, toInteractionEvent } from './interactions.js';
import { Notices, nativeNotice } from './notices.js';
import { DiscordId, DiscordMessage, isEmptied, isWritten } from './objects.js';
import type { Own } from './own.js';
import type { Places } from './places.js';
import { DiscordChannel, DiscordEmoji, FullMember, toEmoji, toFullMember } from './resources.js';
import type { DiscordRest } from './rest.js';

const InChannel = z.object({ channel_id: DiscordId, guild_id: DiscordId.optional() });
const Deletion = InChannel.extend({ id: DiscordId.optional(), ids: z.array(DiscordId).default([]) });
const Clearing = InChannel.extend({ message_id: DiscordId, emoji: DiscordEmoji.optional() });
const byMember = { user_id: DiscordId, member: FullMember.optional().catch(undefined) };
const Reaction = Clearing.extend({ ...byMember, emoji: DiscordEmoji });
const Typing = InChannel.extend(byMember);

type Where = z.infer<typeof InChannel>;
type Convert = () => Promise<PlatformEvent | undefined>;

/** Passes the gateway's events to the core, without the echoes of what Roomspan did. */
export class Receiver {
  readonly notices: Notices;
  /** The latest messages of bots and webhooks, which may be Roomspan's own. */
  readonly echoes = new Recent<DiscordMessage>(200);
  private hasNamedIntent = false;

  constructor(
    private readonly context: Context,
    private readonly rest: DiscordRest,
    private readonly places: Places,
    private readonly own: Own,
  ) {
    this.notices = new Notices(places);
  }

  receive(type: string, data: unknown): void {
    try {
      this.route(type, data);
    } catch (error) {
      if (!(error instanceof z.ZodError)) throw error;
      // Updates that only add a link preview can be partial.
      if (type !== 'MESSAGE_UPDATE') this.context.log.warn(`a ${type} of an unexpected shape was skipped`);
    }
  }

  private route(type: string, data: unknown): void {
    switch (type) {
      case 'MESSAGE_CREATE':
      case 'MESSAGE_UPDATE': {
        const message = DiscordMessage.parse(data);
        const { id: messageId, channel_id: channel, pinned: isPinned } = message;
        const convert = () => this.ofMessage(type, message, data);
        if (type === 'MESSAGE_CREATE' && message.author.bot) this.echoes.set(messageId, message);
        if (type === 'MESSAGE_UPDATE') this.add(message, convert);
        else
          void this.context.receiveMessage(
            this.places.hubOf(channel),
            { id: messageId },
            this.located(message, convert),
          );
        if (type === 'MESSAGE_UPDATE' && isPinned !== undefined && !this.own.pinned(messageId, isPinned)) {
          this.add(message, async () => ({ type: 'pin-changed', channel, messageId, isPinned }));
        }
        return;
      }
      case 'MESSAGE_DELETE':
      case 'MESSAGE_DELETE_BULK': {
        const deletion = Deletion.parse(data);
        for (const messageId of deletion.id ? [deletion.id] : deletion.ids) {
          this.add(deletion, async () => ({ type: 'message-deleted', channel: deletion.channel_id, messageId }));
        }
        return;
      }
      case 'MESSAGE_REACTION_ADD':
      case 'MESSAGE_REACTION_REMOVE': {
        const reaction = Reaction.parse(data);
        this.add(reaction, async () => this.ofReaction(type, reaction));
        return;
      }
      case 'MESSAGE_REACTION_REMOVE_ALL':
      case 'MESSAGE_REACTION_REMOVE_EMOJI': {
        const clearing = Clearing.parse(data);
        const { channel_id: channel, message_id: messageId, emoji } = clearing;
        this.add(clearing, async () => ({
          type: 'reactions-cleared',
          channel,
          messageId,
          emojiId: emoji && toEmoji(emoji).id,
        }));
        this.add(clearing, async () => nativeNotice(type, data));
        return;
      }
      case 'TYPING_START': {
        const { channel_id: channel, user_id, member } = Typing.parse(data);
        const user = member ? toUser(member.user, this.places.cdn, member) : { id: user_id };
        if (user_id === this.own.user().id || !this.context.isBridged(channel)) return;
        this.context.emit({ type: 'typing', channel, user }).catch(() => {});
        return;
      }
      case 'INTERACTION_CREATE': {
        const interaction = Interaction.parse(data);
        // With nobody listening here, another program that has the same token may want to answer.
        if (this.context.isHeard()) {
          acknowledge(interaction, this.rest).catch((error: unknown) =>
            this.context.log.warn(`an interaction was not acknowledged: ${messageOf(error)}`),
          );
        }
        this.add(interaction, () => toInteractionEvent(interaction, this.places));
        return;
      }
      default:
        if (type === 'CHANNEL_DELETE') this.context.roomLost(DiscordChannel.parse(data).id);
        // The library's cache learns of it only after this event.
        if (type === 'THREAD_CREATE' || type === 'THREAD_UPDATE') this.places.remember(DiscordChannel.parse(data));
        for (const notice of this.notices.of(type, data))
          void this.context.receive(notice.body.channel?.id ?? '', notice);
    }
  }

  /** A thread's events share its room's order, so that they stay behind the message that it hangs from. */
  private add(where: Where, convert: Convert): void {
    void this.context.receive(this.places.hubOf(where.channel_id), this.located(where, convert));
  }

  /** Only Discord can tell whether an unknown channel is a thread of a bridged one. */
  private located(where: Where, convert: Convert): Convert {
    this.places.notice(where);
    return async () => {
      if (!this.context.isBridged(where.channel_id)) {
        await this.places.locate(where.channel_id);
      }
      return convert();
    };
  }

  private async ofMessage(type: string, native: DiscordMessage, data: unknown): Promise<PlatformEvent | undefined> {
    if (await this.own.wrote(native)) return undefined;
    if (!isWritten(native)) return nativeNotice(type, data);
    if (isEmptied(native) && !this.hasNamedIntent) {
      this.hasNamedIntent = true;
      this.context.log.error(`a message has come without its content, probably because ${NO_CONTENT}`);
    }
    const event = { channel: native.channel_id, message: toTreeMessage(native, this.places) };
    if (type === 'MESSAGE_CREATE') {
      return { ...event, type: 'message-created', persona: native.webhook_id ? native.author.username : undefined };
    }
    // Link previews and pins raise updates too.
    return native.edited_timestamp ? { ...event, type: 'message-updated' } : undefined;
  }

  private ofReaction(type: string, native: z.infer<typeof Reaction>): PlatformEvent | undefined {
    const { channel_id: channel, message_id: messageId, user_id, guild_id } = native;
    if (user_id === this.own.user().id) return undefined;
    const inGuild = native.member && guild_id ? toFullMember(native.member, guild_id, this.places) : undefined;
    const { user = { id: user_id }, ...member } = inGuild ?? {};
    const change = type === 'MESSAGE_REACTION_ADD' ? 'reaction-added' : 'reaction-removed';
    return { type: change, channel, messageId, emoji: toEmoji(native.emoji), user, member };
  }
}
