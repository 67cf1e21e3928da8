import type { Draft, Posted } from '../adapter/contract.js';
import { isRefusal } from '../adapter/failures.js';
import type { Headway } from '../outbox/attempt.js';
import type { StoredMessage } from '../store/messages.js';
import { isCompanion, type Part } from '../store/parts.js';
import type { Transaction } from '../store/store.js';
import { type FittedPart, namePrefix, nextPart } from './fit.js';
import type { Job } from './job.js';
import { removeParts } from './removing.js';
import { Rendition } from './rendition.js';
import { parentIn, quoteLine } from './replies.js';
import { readWritten, type WriteTask, type Written } from './tasks.js';

/** Makes a room show a message's content: posts the parts it lacks, edits those it has and removes spare ones. */
export class Writing {
  private written: Written;
  private readonly rendition: Rendition;

  constructor(
    private readonly job: Job,
    private readonly message: StoredMessage,
    private readonly task: WriteTask,
  ) {
    this.written = readWritten(job.attempt.delivery.progress);
    this.rendition = new Rendition(job, message, task);
  }

  async run(): Promise<void> {
    const { attempt, account, room, store } = this.job;
    const parts = (await store.read.parts.of(this.message.id, room)).filter((part) => !isCompanion(part));
    if (this.hasNothingToDo(parts)) return attempt.record((transaction) => this.passOn(transaction, parts));

    const { client } = account.connection;
    const { author, body, buttons, origin } = this.rendition;
    const voice = await client.voice(room.channel, author, this.task.action === 'update' ? parts[0]?.voice : undefined);
    const parent = await parentIn(room, this.message, store.read);
    const replyTo = voice.replies ? parent?.id : undefined;
    const quoted = parent && !replyTo ? quoteLine(parent, parent.id && client.link?.(room.channel, parent.id)) : [];
    const prefix = author && !voice.showsAuthor ? namePrefix(author.name) : [];

    for (let position = this.written.length; ; position++) {
      const heading = position === 0 ? [...quoted, ...prefix] : prefix;
      const start = this.written.at(-1)?.end ?? 0;
      const part = nextPart(body, start, heading, account.config.adapter.capabilities.length);
      if (!part) break;
      const draft: Draft = {
        channel: room.channel,
        voice,
        author,
        replyTo: position === 0 ? replyTo : undefined,
        content: part.content,
        buttons: buttons && (part.isLast ? buttons : []),
        referrer: this.task.referrer,
        origin,
        key: `${attempt.delivery.id}-${position}`,
      };
      const existing = parts.find((candidate) => candidate.position === position);
      const hasSpare = parts.some((other) => !other.removed && (other.position ?? Infinity) > position);
      const completes = part.isLast && !hasSpare;
      if (existing) await this.edit(existing, draft, part, completes);
      else await this.post(draft, part, completes);
      if (completes || this.written.length === position) return;
    }
    await this.removeSpareParts();
  }

  private hasNothingToDo(parts: Part[]): boolean {
    const { action, lead, revision } = this.task;
    const isInDoubt = this.job.attempt.delivery.inDoubtSince !== undefined;
    // A room can be listed under two names, and a federated message can come by several ways.
    if (action === 'create' && parts.length > 0 && this.written.length === 0) return true;
    // What was deleted while it waited is not posted, but a send in doubt is settled so that it can be removed.
    if (this.message.deleted) return !isInDoubt;
    if (action === 'create') return false;
    const oldestWanted = this.message.revision + (lead ? 1 : 0);
    const isOvertaken = this.message.origin !== undefined && revision !== undefined && revision < oldestWanted;
    if (isOvertaken && !isInDoubt && this.written.length === 0) return true;
    return !parts.some((part) => part.voice !== undefined && !part.removed);
  }

  /** The addressed room needs nothing, but those that it is bridged to may. */
  private async passOn(transaction: Transaction, parts: Part[]): Promise<Headway> {
    const { room, routes } = this.job;
    if (!this.task.lead || this.message.deleted) return { done: [] };
    if (this.task.action === 'update') return this.complete(transaction);
    await routes.spread(transaction, room, this.message.id);
    return {
      done: this.rendition.answer(parts.slice(0, 1).map(({ platformId }) => ({ id: platformId, end: Infinity }))),
    };
  }

  private post(draft: Draft, part: FittedPart, completes: boolean): Promise<void> {
    const { attempt, account, room, routes } = this.job;
    return attempt.step<Posted | undefined>({
      send: () => account.connection.call('message.create', draft),
      recover: (since) => this.findUnrecorded(draft, since),
      record: async (transaction, posted) => {
        const position = this.written.length;
        const messageId = this.message.id;
        // With its first part the message exists: replies to it must find it ahead of them in every lane.
        if (position === 0 && this.task.lead) await routes.spread(transaction, room, messageId);
        if (!posted) return this.complete(transaction);
        const own = { messageId, voice: draft.voice.id };
        await transaction.parts.add(room, { ...own, platformId: posted.id, position });
        for (const platformId of posted.companions ?? [])
          await transaction.parts.addCompanion(room, { ...own, platformId });
        if (position === 0) await this.rendition.announce(transaction, posted);
        return this.advance(transaction, { ...posted, end: part.end }, completes);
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
    const { action, lead, content } = this.task;
    if (action === 'create') return { done: lead ? this.rendition.answer(this.written) : [] };
    const [first] = this.written;
    const shown = first && (await transaction.parts.find(this.job.room, first.id));
    if (first && !shown?.removed) await this.rendition.announce(transaction, first);
    const { revision } = this.rendition.origin;
    if (lead) await this.job.routes.revise(transaction, this.job.room, this.message.id, { content, revision });
    return { done: [] };
  }
}
