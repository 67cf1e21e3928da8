import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { toEmoji } from '../../src/kit/formats/slack/index.js';
import { type Context, maybe, maybeText, type People, type PlatformEvent } from '../../src/kit/index.js';
import type { SlackHistoryReader } from './catch-up.js';
import { Ts, timeOf } from './ids.js';
import { isTombstone, isWritten, rootOf, SlackMessage } from './inbound.js';
import type { Login } from './login.js';
import type { Notices } from './notices.js';
import type { Reader } from './reader.js';

const Callback = z.object({ event_id: maybeText, event: z.looseObject({ type: z.string() }) });
const InChannel = z.object({ channel: z.string() });
const Change = InChannel.extend({ ts: Ts, message: SlackMessage, previous_message: maybe(SlackMessage) });
const Deletion = InChannel.extend({ deleted_ts: Ts });
const Move = InChannel.extend({ user: z.string() });
/** Files can be reacted to and pinned, too. */
const Reaction = z.object({ user: z.string(), reaction: z.string(), item: maybe(InChannel.extend({ ts: Ts })) });
const Pin = z.object({
  user: z.string(),
  channel_id: z.string(),
  item: z.object({ message: maybe(z.object({ ts: Ts })) }),
});

const MAY_OPEN_ROOM = /^(channel_created|(channel|group)_(rename|unarchive))$/;
const CLOSES_ROOM = /^(channel|group)_(left|archive|deleted)$/;

interface Dependencies {
  login(): Login;
  people: People;
  reader: Reader;
  notices: Notices;
  history: SlackHistoryReader;
  heard(channel: string, echo: SlackMessage): void;
}

/** Passes the socket's events to the core, without the echoes of what Roomspan did. */
export class Receiver {
  constructor(
    private readonly context: Context,
    private readonly deps: Dependencies,
  ) {}

  /** Resolves once the envelope may be acknowledged. */
  async receive(kind: string, payload: unknown): Promise<void> {
    // These are never repeated, and the person sees an error unless the acknowledgement is quick.
    if (kind !== 'events_api') return void this.context.receive('', () => this.deps.notices.ofInteraction(payload));
    if (z.object({ type: z.literal('app_rate_limited') }).safeParse(payload).success) {
      this.context.log.warn('Slack is withholding events, since the app gets too many; reading the history');
      for (const channel of this.context.bridged()) this.context.readHistory(channel);
      return;
    }
    try {
      await this.route(Callback.parse(payload));
    } catch (error) {
      if (!(error instanceof z.ZodError)) throw error;
      this.context.log.warn('an event of an unexpected shape was skipped');
    }
  }

  private async route({ event, event_id: key }: z.infer<typeof Callback>): Promise<void> {
    const { type } = event;
    switch (type) {
      case 'message':
        if (event.subtype === 'message_changed') return this.changed(Change.parse(event));
        if (event.subtype === 'message_deleted') return this.deleted(Deletion.parse(event));
        return this.created(InChannel.parse(event).channel, SlackMessage.parse(event));
      case 'reaction_added':
      case 'reaction_removed': {
        const { user, reaction, item } = Reaction.parse(event);
        if (!item) return;
        const change = type === 'reaction_added' ? 'reaction-added' : 'reaction-removed';
        const { channel, ts: messageId } = item;
        return this.addBy(user, { type: change, channel, messageId, emoji: toEmoji(reaction), user: { id: user } });
      }
      case 'pin_added':
      case 'pin_removed': {
        const { user, channel_id: channel, item } = Pin.parse(event);
        if (!item.message) return;
        return this.addBy(user, {
          type: 'pin-changed',
          channel,
          messageId: item.message.ts,
          isPinned: type === 'pin_added',
        });
      }
      case 'member_joined_channel':
      case 'member_left_channel': {
        const { user, channel } = Move.parse(event);
        if (user === this.deps.login().user.id) this.context.retryRooms();
        return this.addBy(user, {
          type: 'member-moved',
          channel,
          user: { id: user },
          hasJoined: type.includes('joined'),
        });
      }
      default:
        if (MAY_OPEN_ROOM.test(type)) this.context.retryRooms();
        if (CLOSES_ROOM.test(type)) this.context.roomLost(InChannel.parse(event).channel);
        for (const [index, notice] of this.deps.notices.of(type, event).entries()) {
          await this.context.receive('', { ...notice, key: key && `${key}/${index}` });
        }
    }
  }

  private async addBy(userId: string, event: Extract<PlatformEvent, { channel: string }>): Promise<void> {
    if (userId === this.deps.login().user.id) return;
    await this.context.receive(event.channel, async () => ({ ...event, user: await this.deps.people.get(userId) }));
  }

  private async created(channel: string, message: SlackMessage): Promise<void> {
    const { login, reader, history, heard } = this.deps;
    if (!isWritten(message)) return;
    const [isOwn, root] = [login().wrote(message), rootOf(message)];
    if (isOwn) heard(channel, message);
    void this.context.receiveMessage(channel, { id: message.ts }, async () =>
      isOwn ? undefined : { ...(await reader.created(channel, message)), type: 'message-created', channel },
    );
    // It is stored by then, or else left to be found in history, where its thread has to be known.
    await this.context.receive(channel, async () => {
      if (root && this.context.isBridged(channel)) await history.noteThread(channel, root);
      return undefined;
    });
  }

  private async changed({ channel, ts, message, previous_message: before }: z.infer<typeof Change>): Promise<void> {
    const { login, reader } = this.deps;
    if (isTombstone(message)) return this.deleted({ channel, deleted_ts: message.ts });
    if (!isWritten(message) || login().wrote(message)) return;
    // Link previews and replies raise this event too, and a bot's edit may not be marked as one.
    if (before ? isDeepStrictEqual(reader.bare(channel, before), reader.bare(channel, message)) : !message.edited)
      return;
    await this.context.receive(channel, async () => ({
      type: 'message-updated',
      channel,
      message: { ...(await reader.message(channel, message)), updatedAt: timeOf(ts) },
    }));
  }

  private deleted({ channel, deleted_ts: messageId }: z.infer<typeof Deletion>): Promise<void> {
    return this.context.receive(channel, { type: 'message-deleted', channel, messageId });
  }
}
