import {
  type Context,
  type Echoes,
  type HistoryReader,
  pagedReader,
  Tallies,
  type Tally,
} from '../../src/kit/index.js';
import type { Directory } from './directory.js';
import type { Emojis } from './emojis.js';
import type { Update } from './frames.js';
import { channelOf } from './ids.js';
import type { Messages } from './messages.js';
import { Notices } from './notices.js';
import type { ReadMarks } from './read-marks.js';

type Event<Name extends keyof Update> = NonNullable<Update[Name]>;

interface Dependencies {
  context: Context;
  directory: Directory;
  messages: Messages;
  emojis: Emojis;
  echoes: Echoes;
  readMarks: ReadMarks | undefined;
}

/** Marks as read what it has passed on. */
export function historyReader(context: Context, messages: Messages, readMarks: ReadMarks | undefined): HistoryReader {
  const reader = pagedReader(context, messages);
  const read: typeof reader.read = async (channel, cursor, retry) => {
    const next = await reader.read(channel, cursor, retry);
    if (next.position !== cursor.position) readMarks?.note(channel, next.position);
    return next;
  };
  return { ...reader, read };
}

/** Passes the server's updates to the core, without the echoes of what Roomspan did. */
export class Receiver {
  private readonly notices: Notices;
  private readonly tallies: Tallies;

  constructor(private readonly deps: Dependencies) {
    const { context, directory } = deps;
    this.notices = new Notices(directory, context);
    this.tallies = new Tallies(context, async (channel, id) => (await directory.personIn(channel, id)).user);
  }

  receive(update: Update): void {
    if (update.message_created) this.ofMessage(update.message_created);
    else if (update.message) this.ofChange(update.message);
    else if (update.message_deleted) this.ofDeletion(update.message_deleted);
    else if (update.message_reactions) this.ofReactions(update.message_reactions);
    else if (update.chat_typing) this.ofTyping(update.chat_typing).catch(() => {});
    else void this.deps.context.receive('', () => this.notices.of(update));
  }

  private ofMessage({ message, author, client_id }: Event<'message_created'>): void {
    const { context, directory, messages, echoes, readMarks } = this.deps;
    const channel = channelOf(message?.chat_ref);
    if (!message || !channel) return;
    if (author) directory.learnUser(author);
    const { id, position, isSilent, toEvent } = messages.toEntry(channel, message);
    if (client_id && message.author_id === messages.self().id)
      echoes.heard({ channel, id, mark: client_id, createdAt: Date.now() });
    void context.receiveMessage(channel, { id, position }, async () => {
      if (isSilent) return undefined;
      await context.emit({ ...(await toEvent()), type: 'message-created', channel });
      if (context.isBridged(channel)) readMarks?.note(channel, id);
      return undefined;
    });
  }

  /** A link's preview is a change too. Only an edit has a time. */
  private ofChange({ message }: Event<'message'>): void {
    const channel = channelOf(message?.chat_ref);
    if (!message || !channel) return;
    const { isSilent, isEdited, toEvent } = this.deps.messages.toEntry(channel, message);
    if (isSilent || !isEdited) return;
    void this.deps.context.receive(channel, async () => ({
      type: 'message-updated',
      channel,
      message: (await toEvent()).message,
    }));
  }

  private ofDeletion({ chat_ref, message_ids }: Event<'message_deleted'>): void {
    const channel = channelOf(chat_ref);
    if (!channel) return;
    for (const messageId of message_ids)
      void this.deps.context.receive(channel, { type: 'message-deleted', channel, messageId });
  }

  private ofReactions({ chat_ref, reactions }: Event<'message_reactions'>): void {
    const { emojis, messages } = this.deps;
    const channel = channelOf(chat_ref);
    if (!reactions || !channel) return;
    const { message_id, reaction_fields: fields } = reactions;
    const { id: selfId } = messages.self();
    void this.deps.context.receive(channel, async () => {
      const customs = await emojis.named(fields.flatMap(({ emoji }) => emoji?.custom_emoji ?? []));
      const tallies = fields.flatMap(
        ({ emoji: { unicode_emoji, custom_emoji } = {}, count, me, preview_user_ids: ids }): Tally[] => {
          const emoji = unicode_emoji ? { id: unicode_emoji } : customs.find(({ id }) => id === custom_emoji);
          const userIds = ids.filter((id) => id !== selfId);
          return emoji ? [{ emoji, userIds, count: count - Number(me || ids.includes(selfId)) }] : [];
        },
      );
      return this.tallies.report(channel, message_id, tallies, 'all emoji');
    });
  }

  private async ofTyping({ chat_ref, user_id, typing }: Event<'chat_typing'>): Promise<void> {
    const { context, directory, messages } = this.deps;
    const channel = channelOf(chat_ref);
    if (!typing || !channel || user_id === messages.self().id || !context.isBridged(channel)) return;
    await context.emit({ type: 'typing', channel, user: (await directory.personIn(channel, user_id)).user });
  }
}
