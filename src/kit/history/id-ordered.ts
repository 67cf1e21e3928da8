import { z } from 'zod';
import type { Context, Mapped } from '../../adapter/contract.js';
import type { HistoryReader, Retry } from '../../adapter/history.js';
import { portableEmoji } from '../../markup/emoji.js';
import type { MessageCreated, PlatformEvent } from '../../protocol/events.js';
import type { Emoji, User } from '../../protocol/resources.js';
import { CLOCK_MARGIN_MS } from './near-send.js';
import { PAGE_SIZE } from './paging.js';
import { tellSkipped } from './skipped.js';

/** On older messages, a reaction that one person took back and another made goes unnoticed. */
const REACTORS_ASKED_MS = 24 * 3_600_000;

/** A message as history shows it now. */
export interface MessageSnapshot {
  id: string;
  /** Whether Roomspan posted it, or the platform itself. */
  isSilent: boolean;
  editedAt: number | undefined;
  isPinned: boolean;
  /** Those of everyone but the login. */
  reactions: { emoji: Emoji; count: number; isCountOnly?: boolean; users(): Promise<User[]> }[];
  toEvent(): Promise<Pick<MessageCreated, 'message' | 'persona'>>;
}

/** The history of a platform whose ids rise with time, across all its channels. */
export interface IdOrderedHistory {
  isId(text: string): boolean;
  isLater(id: string, than: string): boolean;
  /** The lowest id above this one. */
  next(id: string): string;
  /** The lowest id that a message written at this time can have. */
  idAt(time: number): string;
  /** Up to `PAGE_SIZE` messages, nearest to the anchor first. Without an anchor, `before` starts at the newest message. */
  page(channel: string, direction: 'before' | 'after', anchor: string | undefined): Promise<MessageSnapshot[]>;
  /** The room's threads that are channels of their own and may have changed. */
  threadsOf?(channel: string): string[];
  /** Asked before a message that history lacks counts as deleted: a bot without the right may be shown none. */
  isGone(channel: string, id: string): Promise<boolean>;
  self(): User;
}

/** One pass over one channel's history. */
class Reading {
  constructor(
    private readonly context: Context,
    private readonly history: IdOrderedHistory,
    private readonly channel: string,
    private readonly retry: Retry,
  ) {}

  /** Gives the id of the last message that it has read. */
  async from(cursor: string): Promise<string> {
    const { context, history, channel } = this;
    // Taken first, so that a copy that is posted meanwhile is not missed in history and taken for deleted.
    const mapped = new Map(
      (await context.mapped(channel, cursor)).flatMap((known) => (history.isId(known.id) ? [[known.id, known]] : [])),
    );
    const unseen = new Set(mapped.keys());
    const page = (direction: 'before' | 'after', anchor?: string) =>
      this.retry(() => history.page(channel, direction, anchor));
    const latest = await page('before');
    const [changed, missed]: [MessageSnapshot[], MessageSnapshot[]] = [[], []];
    let [skipped, last] = [0, cursor];
    const take = async (past: MessageSnapshot) => {
      unseen.delete(past.id);
      const isNew = history.isLater(past.id, cursor) && !past.isSilent && !(await context.isMapped(channel, past.id));
      if (mapped.has(past.id)) changed.push(past);
      else if (isNew && missed.push(past) > context.catchUpLimit) skipped += missed.splice(0, 1).length;
      if (history.isLater(past.id, last)) last = past.id;
    };
    const oldest = latest.at(-1)?.id;
    const reachesCursor = !oldest || latest.length < PAGE_SIZE || !history.isLater(oldest, cursor);
    const earlier = reachesCursor ? latest : await page('before', history.next(cursor));
    for (const past of earlier.toReversed()) await take(past);
    for (let more = !reachesCursor; more; ) {
      const next = await page('after', last);
      for (const past of next) await take(past);
      more = next.length > 0;
    }

    if (skipped > 0) await this.retry(() => tellSkipped(context, history.self(), channel, cursor, skipped));
    for (const past of missed) {
      await this.emit(async () => ({ ...(await past.toEvent()), type: 'message-created', channel }));
      await this.compare(past, { id: past.id, revisedAt: Infinity, isPinned: false, reactions: [] });
    }
    for (const past of changed) await this.compare(past, mapped.get(past.id));
    // What is older than a page before the cursor has not been read.
    const start = earlier.length >= PAGE_SIZE ? earlier.at(-1)?.id : undefined;
    for (const messageId of [...unseen].filter((id) => !start || history.isLater(id, start))) {
      const isGone = await this.retry(() => history.isGone(channel, messageId));
      if (isGone) await this.emit(async () => ({ type: 'message-deleted', channel, messageId }));
    }
    return last;
  }

  private emit(convert: () => Promise<PlatformEvent>): Promise<void> {
    return this.retry(async () => this.context.emit(await convert()));
  }

  private async compare(past: MessageSnapshot, known: Mapped | undefined): Promise<void> {
    const { channel } = this;
    const { id: messageId, editedAt = 0, isPinned } = past;
    if (!known) return;
    if (!past.isSilent && editedAt > known.revisedAt) {
      await this.emit(async () => ({ type: 'message-updated', channel, message: (await past.toEvent()).message }));
    }
    if (isPinned !== known.isPinned)
      await this.emit(async () => ({ type: 'pin-changed', channel, messageId, isPinned }));
    const emojis = new Map([...known.reactions, ...past.reactions].map(({ emoji }) => [portableEmoji(emoji), emoji]));
    for (const [name, emoji] of emojis) {
      const before = known.reactions.flatMap((reaction) =>
        portableEmoji(reaction.emoji) === name ? reaction.userId : [],
      );
      const reaction = past.reactions.find((other) => portableEmoji(other.emoji) === name);
      // Asking who reacted costs a call for each emoji.
      const isOld = this.history.isLater(this.history.idAt(Date.now() - REACTORS_ASKED_MS), messageId);
      if (reaction?.count === before.length && reaction.isCountOnly && isOld) continue;
      const now = reaction?.count ? await this.retry(reaction.users) : [];
      const [added, gone] = [
        now.filter(({ id }) => !before.includes(id)),
        before.filter((id) => !now.some((user) => user.id === id)),
      ];
      for (const user of added)
        await this.emit(async () => ({ type: 'reaction-added', channel, messageId, emoji, user }));
      for (const id of gone)
        await this.emit(async () => ({ type: 'reaction-removed', channel, messageId, emoji, user: { id } }));
    }
  }
}

/** Catching up, with the changes that a comparison shows. A cursor is a message's id. */
export function idOrderedReader(context: Context, history: IdOrderedHistory): HistoryReader<string> {
  const later = (cursor: string, id: string) => (history.isLater(id, cursor) ? id : cursor);
  const read = async (hub: string, cursor: string, retry: Retry) => {
    // A thread is read after its room, so its newest message may be later than one that the room has not handed over.
    const safe = history.idAt(Date.now() - CLOCK_MARGIN_MS);
    let next = cursor;
    await retry(() => context.sendsSettled(hub));
    for (const channel of [hub, ...(history.threadsOf?.(hub) ?? [])]) {
      const last = await new Reading(context, history, channel, retry).from(cursor);
      next = later(next, channel === hub || history.isLater(safe, last) ? last : safe);
    }
    return next;
  };
  return {
    cursor: z.string(),
    now: async () => history.idAt(Date.now()),
    read,
    past: (cursor, { id }) => later(cursor, id),
  };
}
