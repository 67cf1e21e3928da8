import { z } from 'zod';
import { toEmoji } from '../../src/kit/formats/slack/index.js';
import {
  CLOCK_MARGIN_MS,
  type Context,
  type HistoryReader,
  type IdOrderedHistory,
  idOrderedReader,
  type MessageSnapshot,
  PAGE_SIZE,
  type Position,
  type Retry,
  unlessRefused,
} from '../../src/kit/index.js';
import type { SlackHistory } from './history.js';
import { isTs, oldestFirst, timeOf, tsAfter, tsAt } from './ids.js';
import { isTombstone, isWritten, type SlackMessage } from './inbound.js';
import type { Login } from './login.js';
import type { Marks } from './marks.js';
import type { Reader } from './reader.js';

/** How many messages before the gap are looked at for new replies. */
const ROOTS_BEFORE_GAP = 200;
/** Each thread costs a call, of which Slack allows about 50 a minute. */
const QUIET_THREADS = 10;
const Roots = z.array(z.string());

interface Timeline {
  /** Those of the channel and its threads, oldest first. */
  messages: SlackMessage[];
  /** Up to here, a message that is missing may be in a thread that was not read. */
  horizon: string;
}

const isLater = (id: string, than: string) => id > than;
const later = (a: string, b: string) => (isLater(a, b) ? a : b);
const earlier = (a: string, b: string) => (isLater(a, b) ? b : a);

/** Catching up. Slack keeps replies out of a channel's history, so the kit is given a timeline that has both. */
export class SlackHistoryReader implements HistoryReader<string> {
  readonly cursor = z.string().refine(isTs);
  readonly past = (cursor: string, { id }: Position) => later(cursor, id);

  constructor(
    private readonly context: Context,
    private readonly login: () => Login,
    private readonly history: SlackHistory,
    private readonly reader: Reader,
    private readonly marks: Marks,
  ) {}

  async now(): Promise<string> {
    return tsAt(Date.now());
  }

  /** Keeps a room's latest threads, since nothing in history leads to one whose first message is old. */
  async noteThread(channel: string, root: string): Promise<void> {
    const roots = await this.notedThreads(channel);
    if (roots[0] === root) return;
    await this.context.state.set(`threads/${channel}`, [...new Set([root, ...roots])].slice(0, QUIET_THREADS));
  }

  async read(channel: string, cursor: string, retry: Retry): Promise<string> {
    const safe = tsAt(Date.now() - CLOCK_MARGIN_MS);
    const isEnough = (found: SlackMessage[]) => found.filter(({ ts }) => ts <= cursor).length >= ROOTS_BEFORE_GAP;
    const own = await retry(() => this.history.read(channel, {}, isEnough));
    const timeline = await this.withReplies(channel, own, cursor, retry);
    const last = await idOrderedReader(this.context, this.historyOf(timeline)).read(channel, cursor, retry);
    // A thread is read after its room, so its newest reply may be later than a message that has not been seen.
    const seen = own.reduce((newest, { ts }) => later(newest, ts), later(cursor, safe));
    return earlier(last, seen);
  }

  private async notedThreads(channel: string): Promise<string[]> {
    return (await this.context.state.get(`threads/${channel}`, Roots)) ?? [];
  }

  private async withReplies(channel: string, own: SlackMessage[], cursor: string, retry: Retry): Promise<Timeline> {
    const all = new Map(own.map((message) => [message.ts, message]));
    const threads = own
      .flatMap(({ ts: root, latest_reply: ts }) => (ts ? { root, ts } : []))
      .sort(oldestFirst)
      .reverse();
    const count = threads.filter(({ ts }) => ts > cursor).length + QUIET_THREADS;
    // A reply that was also sent to the channel names its thread.
    const named = own.flatMap(({ ts, thread_ts }) => (ts > cursor && thread_ts) || []);
    const older = [...named, ...(await retry(() => this.notedThreads(channel)))].filter((root) => !all.has(root));
    for (const thread of new Set([...threads.slice(0, count).map(({ root }) => root), ...older])) {
      const range = { thread, oldest: earlier(own[0]?.ts ?? cursor, cursor) };
      const replies = await retry(() => unlessRefused(this.history.read(channel, range), 'not_found'));
      for (const reply of replies ?? []) all.set(reply.ts, reply);
    }
    const messages = [...all.values()].filter((message) => !isTombstone(message)).sort(oldestFirst);
    return { messages, horizon: threads[count]?.ts ?? '' };
  }

  private historyOf({ messages, horizon }: Timeline): IdOrderedHistory {
    return {
      isId: isTs,
      isLater,
      next: tsAfter,
      idAt: tsAt,
      self: () => this.login().user,
      page: async (channel, direction, anchor) => {
        const side = messages.filter(({ ts }) => !anchor || (direction === 'after' ? ts > anchor : ts < anchor));
        const nearest = direction === 'after' ? side : side.reverse();
        return nearest.slice(0, PAGE_SIZE).map((message) => this.toPast(channel, message));
      },
      isGone: async (channel, id) => id > horizon && !(await unlessRefused(this.history.get(channel, id), 'not_found')),
    };
  }

  private toPast(channel: string, message: SlackMessage): MessageSnapshot {
    const login = this.login();
    return {
      id: message.ts,
      isSilent: !isWritten(message) || login.wrote(message),
      editedAt: message.edited && timeOf(message.edited.ts),
      isPinned: message.pinned_to.includes(channel),
      reactions: message.reactions.map((reaction) => ({
        emoji: toEmoji(reaction.name),
        count: reaction.count - Number(reaction.users.includes(login.user.id)),
        users: async () =>
          (await this.marks.usersOf(channel, message.ts, reaction)).filter(({ id }) => id !== login.user.id),
      })),
      toEvent: () => this.reader.created(channel, message),
    };
  }
}
