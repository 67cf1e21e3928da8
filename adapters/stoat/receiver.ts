import { z } from 'zod';
import { type Context, type PinEchoes, type User, unlessRefused } from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import { StoatId } from './ids.js';
import type { Messages } from './messages.js';
import { Notices, nativeNotice } from './notices.js';
import { StoatMessage } from './objects.js';

const Update = z.object({
  id: StoatId,
  channel: StoatId,
  data: StoatMessage.pick({ content: true, embeds: true, edited: true, reactions: true, pinned: true }),
  clear: z.array(z.string()).default([]),
});
const Deletion = z.object({ channel: StoatId, id: StoatId.optional(), ids: z.array(StoatId).default([]) });
const Clearing = z.object({ id: StoatId, channel_id: StoatId, emoji_id: z.string() });
const Reaction = Clearing.extend({ user_id: StoatId });
const Typing = z.object({ id: StoatId, user: StoatId });
const UNINTERESTING = /^(Authenticated|Pong|MessageAppend|ChannelStopTyping|ChannelAck|Webhook\w+|\w+Sessions?|Auth)$/;

interface Dependencies {
  context: Context;
  directory: Directory;
  messages: Messages;
  pinEchoes: PinEchoes;
  self(): User;
}

/** Passes the server's events to the core, without the echoes of what Roomspan did. */
export class Receiver {
  private readonly notices: Notices;

  constructor(private readonly deps: Dependencies) {
    this.notices = new Notices(deps.directory, () => deps.self().id);
  }

  /** Throws if the event is not as Stoat describes it. */
  receive(type: string, event: unknown): void {
    const { context, directory, self } = this.deps;
    if (type === 'Message') {
      this.ofMessage(StoatMessage.parse(event), event);
    } else if (type === 'MessageUpdate') {
      this.ofUpdate(Update.parse(event));
    } else if (type === 'MessageDelete' || type === 'BulkMessageDelete') {
      const { channel, id, ids } = Deletion.parse(event);
      for (const messageId of id ? [id] : ids)
        void context.receive(channel, { type: 'message-deleted', channel, messageId });
    } else if (type === 'MessageReact' || type === 'MessageUnreact') {
      this.ofReaction(Reaction.parse(event), type === 'MessageReact');
    } else if (type === 'MessageRemoveReaction') {
      const { id: messageId, channel_id: channel, emoji_id: emojiId } = Clearing.parse(event);
      void context.receive(channel, { type: 'reactions-cleared', channel, messageId, emojiId });
    } else if (type === 'ChannelStartTyping') {
      const { id: channel, user: id } = Typing.parse(event);
      if (id === self().id || !context.isBridged(channel)) return;
      context
        .emit({ type: 'typing', channel, user: directory.user(id, directory.channels.get(channel)?.server) })
        .catch(() => {});
    } else if (!UNINTERESTING.test(type)) {
      const notice = this.notices.of(type, event);
      if (notice) void context.receive('', notice);
      if (type === 'ChannelDelete') context.roomLost(Typing.pick({ id: true }).parse(event).id);
      if (type === 'ServerCreate' || type === 'ChannelCreate') context.retryRooms();
    }
  }

  private ofMessage(native: StoatMessage, event: unknown): void {
    const { messages, self } = this.deps;
    const { _id, channel, author, system } = native;
    messages.remember(native);
    void this.deps.context.receiveMessage(channel, { id: _id }, async () => {
      if (system) return nativeNotice('Message', event);
      return author === self().id
        ? undefined
        : { ...(await messages.toEvent(native)), type: 'message-created', channel };
    });
  }

  /** Pins, previews and cleared reactions are updates too. Only an edit has a time. */
  private ofUpdate({
    id: messageId,
    channel,
    data: { pinned, reactions, ...changes },
    clear,
  }: z.infer<typeof Update>): void {
    const { messages, pinEchoes, self } = this.deps;
    const isPinned = clear.includes('Pinned') ? false : pinned;
    if (typeof isPinned === 'boolean' && !pinEchoes.covers(messageId, isPinned)) {
      void this.deps.context.receive(channel, { type: 'pin-changed', channel, messageId, isPinned });
    }
    if (reactions && Object.keys(reactions).length === 0)
      void this.deps.context.receive(channel, { type: 'reactions-cleared', channel, messageId });
    if (!changes.edited) return;
    void this.deps.context.receive(channel, async () => {
      const before =
        messages.recent.get(messageId) ?? (await unlessRefused(messages.fetch(channel, messageId), 'not_found'));
      if (!before || before.author === self().id) return undefined;
      const now = {
        ...before,
        edited: changes.edited,
        content: changes.content ?? before.content,
        embeds: changes.embeds ?? before.embeds,
      };
      messages.recent.set(messageId, now);
      return { type: 'message-updated', channel, message: await messages.toTree(now) };
    });
  }

  private ofReaction(
    { id: messageId, channel_id: channel, user_id, emoji_id: id }: z.infer<typeof Reaction>,
    isAdded: boolean,
  ) {
    const { directory, self } = this.deps;
    if (user_id === self().id) return;
    void this.deps.context.receive(channel, async () => {
      await directory.meet([user_id]);
      const user = directory.user(user_id, directory.channels.get(channel)?.server);
      const emoji = directory.emoji(id);
      return { type: isAdded ? 'reaction-added' : 'reaction-removed', channel, messageId, emoji, user };
    });
  }
}
