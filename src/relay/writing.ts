import type { Draft, Posted } from '../adapter/contract.js';
import { isRefusal } from '../adapter/failures.js';
import { sliceContent } from '../markup/split.js';
import type { Headway } from '../outbox/attempt.js';
import type { Content } from '../protocol/elements.js';
import { parseStored } from '../protocol/parse.js';
import type { Message } from '../protocol/resources.js';
import type { StoredMessage } from '../store/messages.js';
import type { Part } from '../store/parts.js';
import type { Transaction } from '../store/store.js';
import { authorShownIn, isOriginalIn } from './authors.js';
import { type FittedPart, namePrefix, nextPart, reshape } from './fit.js';
import type { Job } from './job.js';
import { removeParts } from './removing.js';
import { parentIn, quoteLine } from './replies.js';
import { readWritten, type WriteTask, type Written } from './tasks.js';
import { wireMessage } from './wire.js';

/** Makes a room show a message's content: posts the parts it lacks, edits those it has and removes spare ones. */
export class Writing {
  private written: Written;
  private readonly body: Content;

  constructor(
    private readonly job: Job,
    private readonly message: StoredMessage,
    private readonly task: WriteTask,
  ) {
    this.written = readWritten(job.attempt.delivery.progress);
    this.body = reshape(parseStored(task.content), {
      capabilities: job.account.config.adapter.capabilities,
      keepsMentions: isOriginalIn(job.room, message),
      publicLink: (url) => job.media.publicLink(url),
    });
  }

  async run(): Promise<void> {
    const { attempt, account, room, store } = this.job;
    const parts = await store.read.parts.of(this.message.id, room);
    if (this.hasNothingToDo(parts)) return attempt.record(async () => ({ done: [] }));

    const { client } = account.connection;
    const author = authorShownIn(room, this.message);
    const voice = await client.voice(room.channel, author, this.task.action === 'update' ? parts[0]?.voice : undefined);
    const parent = await parentIn(room, this.message, store.read);
    const replyTo = voice.replies ? parent?.id : undefined;
    const quoted = parent && !replyTo ? quoteLine(parent, parent.id && client.link?.(room.channel, parent.id)) : [];
    const prefix = author && !voice.showsAuthor ? namePrefix(author.name) : [];

    for (let position = this.written.length; ; position++) {
      const heading = position === 0 ? [...quoted, ...prefix] : prefix;
      const start = this.written.at(-1)?.end ?? 0;
      const part = nextPart(this.body, start, heading, account.config.adapter.capabilities.length);
      if (!part) break;
      const draft: Draft = {
        channel: room.channel,
        voice,
        author,
        replyTo: position === 0 ? replyTo : undefined,
        content: part.content,
        key: `${attempt.delivery.id}-${position}`,
      };
      const existing = parts.find((candidate) => candidate.position === position);
      const hasSpare = parts.some((other) => !other.removed && (other.position ?? Infinity) > position);
      const completes = part.isLast && !hasSpare;
      if (existing) await this.edit(existing, draft, part, completes);
      else await this.post(draft, part, completes);
      if (completes) return;
    }
    await this.removeSpareParts();
  }

  private hasNothingToDo(parts: Part[]): boolean {
    const { inDoubtSince } = this.job.attempt.delivery;
    // What was deleted while it waited is not posted, but a send in doubt is settled so that it can be removed.
    if (this.message.deleted) return inDoubtSince === undefined;
    // A room can be listed under two names, which is known only once both are resolved.
    if (this.task.action === 'create') return parts.length > 0 && this.written.length === 0;
    return !parts.some((part) => part.voice !== undefined && !part.removed);
  }

  private post(draft: Draft, part: FittedPart, completes: boolean): Promise<void> {
    const { attempt, account, room, routes } = this.job;
    return attempt.step<Posted>({
      send: () => account.connection.call('message.create', draft),
      recover: (since) => this.findUnrecorded(draft, since),
      record: async (transaction, { id, createdAt }) => {
        const position = this.written.length;
        const messageId = this.message.id;
        await transaction.parts.add(room, { platformId: id, messageId, position, voice: draft.voice.id });
        // With its first part the message exists: replies to it must find it ahead of them in every lane.
        if (position === 0 && this.task.lead) {
          await routes.fanOut(transaction, this.message, { action: 'create', content: this.task.content });
        }
        return this.advance(transaction, { id, end: part.end, createdAt }, completes);
      },
    });
  }

  private async findUnrecorded(draft: Draft, since: number): Promise<Posted | undefined> {
    const { account, room, store } = this.job;
    for (const candidate of (await account.connection.client.findPosted?.(draft, since)) ?? []) {
      // An earlier message can have the same text.
      if (!(await store.read.parts.find(room, candidate.id))) return candidate;
    }
    return undefined;
  }

  private edit({ platformId: id, removed }: Part, draft: Draft, part: FittedPart, completes: boolean): Promise<void> {
    const { attempt, account, room } = this.job;
    const advance = (transaction: Transaction) => this.advance(transaction, { id, end: part.end }, completes);
    // What a moderator removed stays removed.
    if (removed) return attempt.record(advance);
    return attempt.step({
      send: () =>
        account.connection.call('message.update', { ...draft, messageId: id }).then(
          () => 'edited',
          (error: unknown) => {
            if (this.task.lead || !isRefusal(error, 'not_found')) throw error;
            return 'gone';
          },
        ),
      record: async (transaction, result) => {
        if (result === 'gone') await transaction.parts.markRemoved(room, id);
        return advance(transaction);
      },
    });
  }

  private async removeSpareParts(): Promise<void> {
    const { attempt, room, store } = this.job;
    // Marked first, so that the platform's report of their removal is not taken for the message's deletion.
    await store.write(({ parts }) => parts.markSpareFrom(this.message.id, room, this.written.length));
    const spare = (await store.read.parts.of(this.message.id, room)).filter((part) => part.position === undefined);
    await removeParts(this.job, spare, JSON.stringify(this.written));
    await attempt.record((transaction) => this.complete(transaction));
  }

  private async advance(transaction: Transaction, part: Written[number], completes: boolean): Promise<Headway> {
    this.written = [...this.written, part];
    return completes ? this.complete(transaction) : { progress: JSON.stringify(this.written) };
  }

  private async complete(transaction: Transaction): Promise<Headway> {
    if (!this.task.lead) return { done: [] };
    if (this.task.action === 'create') return { done: this.postedMessages() };
    await this.job.routes.revise(transaction, this.message, this.task.content, Date.now());
    return { done: [] };
  }

  private postedMessages(): Message[] {
    const { account, room } = this.job;
    return this.written.map(({ id, end, createdAt }, position) =>
      wireMessage(room.channel, {
        id,
        user: account.user,
        createdAt,
        author: authorShownIn(room, this.message),
        quote: position === 0 ? this.message.quote : undefined,
        body: sliceContent(this.body, this.written[position - 1]?.end ?? 0, end),
      }),
    );
  }
}
