import { type Context, Tallies, unlessRefused } from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import { toEmoji } from './emotes.js';
import { channelOf } from './ids.js';
import type { Marks } from './marks.js';
import type { Messages } from './messages.js';
import { Notices } from './notices.js';
import type { ChatEvent } from './schema.js';

/** A longer step between two ids is that of a server which does not count them up. */
const LONGEST_GAP = 10_000n;

type Event<Name extends keyof ChatEvent> = NonNullable<ChatEvent[Name]>;

/** Passes the server's events to the core, without the echoes of what Roomspan did. */
export class Receiver {
  private readonly notices: Notices;
  private readonly tallies: Tallies;

  constructor(
    private readonly context: Context,
    private readonly directory: Directory,
    private readonly messages: Messages,
    private readonly marks: Marks,
  ) {
    this.notices = new Notices(directory, context);
    this.tallies = new Tallies(context, (_channel, id) => directory.people.get(id));
  }

  receive(event: ChatEvent): void {
    const pin = event.message_pinned ?? event.message_unpinned;
    if (event.sent_message) this.ofMessage(event.sent_message);
    else if (event.edited_message) this.ofEdit(event.edited_message);
    else if (event.deleted_message) this.ofDeletion(event.deleted_message);
    else if (event.reaction_updated) this.ofReaction(event.reaction_updated);
    else if (event.typing) this.ofTyping(event.typing).catch(() => {});
    else if (pin) this.ofPin(pin, pin === event.message_pinned);
    else void this.context.receive('', () => this.notices.of(event));
  }

  private ofMessage({ message, message_id: id, ...room }: Event<'sent_message'>): void {
    if (!message) return;
    const { messages } = this;
    const channel = channelOf(room);
    // Scherzo drops the events of a stream that lags, and says nothing.
    const step = BigInt(id) - (messages.highestIn(channel) ?? 0n);
    if (step > 1n && step < LONGEST_GAP) this.context.readHistory(channel);
    const entry = messages.toEntry(channel, messages.remember(channel, { ...message, id }));
    void this.context.receiveMessage(channel, entry, async () =>
      entry.isSilent ? undefined : { ...(await entry.toEvent()), type: 'message-created', channel },
    );
  }

  private ofEdit({ message_id, edited_at, new_content: content, ...room }: Event<'edited_message'>): void {
    const { messages } = this;
    const channel = channelOf(room);
    void this.context.receive(channel, async () => {
      const before = await unlessRefused(messages.known(channel, message_id), 'not_found');
      if (!before) return undefined;
      const now = messages.remember(channel, { ...before, edited_at, content: { text_message: { content } } });
      const { isSilent, toEvent } = messages.toEntry(channel, now);
      return isSilent ? undefined : { type: 'message-updated', channel, message: (await toEvent()).message };
    });
  }

  private ofDeletion({ message_id: messageId, ...room }: Event<'deleted_message'>): void {
    const channel = channelOf(room);
    void this.context.receive(channel, async () => {
      this.messages.forget(channel, messageId);
      return { type: 'message-deleted', channel, messageId };
    });
  }

  private ofReaction({ message_id: id, reaction, ...room }: Event<'reaction_updated'>): void {
    if (!reaction?.emote) return;
    const [channel, emoji] = [channelOf(room), toEmoji(reaction.emote)];
    // Asked at once, since it may have changed by the event's turn.
    const hasReacted = this.marks.hasReacted(channel, id, reaction.emote.image_id);
    hasReacted.catch(() => {});
    const { image_id } = reaction.emote;
    void this.context.receive(channel, async () => {
      const isOwn = await hasReacted.catch(() => this.marks.hasReacted(channel, id, image_id));
      return this.tallies.report(channel, id, [{ emoji, count: reaction.count - Number(isOwn), userIds: [] }], 'these');
    });
  }

  private ofPin({ message_id: messageId, ...room }: Event<'message_pinned'>, isPinned: boolean): void {
    const channel = channelOf(room);
    if (this.marks.pinEchoes.covers(`${channel} ${messageId}`, isPinned)) return;
    void this.context.receive(channel, { type: 'pin-changed', channel, messageId, isPinned });
  }

  private async ofTyping({ user_id, ...room }: Event<'typing'>): Promise<void> {
    const channel = channelOf(room);
    if (user_id === this.messages.self().id || !this.context.isBridged(channel)) return;
    await this.context.emit({ type: 'typing', channel, user: await this.directory.people.get(user_id) });
  }
}
