import { z } from 'zod';
import type { Posted } from '../../adapter/contract.js';
import { isRefusal } from '../../base/failures.js';
import type { Media } from '../../media/media.js';
import type { Attempt, Recorded } from '../../outbox/attempt.js';
import type { Transaction } from '../../store/store.js';
import { inThread, type RoomContext } from '../room-context.js';
import type { MessageView } from '../routing/view.js';
import { removePart } from './delete.js';
import { PostingStep, type WriteStep } from './plan.js';
import { posting, toDraft } from './post.js';
import { Progress } from './progress.js';

/** What is stored with the doubt mark of a post: the step, and how far the delivery had come before it. */
const SentPost = z.object({ progress: Progress }).and(PostingStep);
export type SentPost = z.infer<typeof SentPost>;
const Sent = z.looseObject({ step: z.string().optional() });

/** Undefined if the call in doubt posted nothing, as an edit does. */
export function readSentPost(stored: string): SentPost | undefined {
  const sent = Sent.parse(JSON.parse(stored));
  return sent.step === undefined ? undefined : SentPost.parse(sent);
}

/** The write that the steps belong to. Its hooks run in the transactions that record them. */
export interface Write {
  view: MessageView;
  /** A program waits to hear if the message that it edits is gone. */
  isAddressed: boolean;
  /** With its first part the message exists in the room. `posted` is absent where the platform names no message. */
  onFirstPart(transaction: Transaction, where: RoomContext, posted: Posted | undefined): Promise<void>;
  onComplete(transaction: Transaction, where: RoomContext, progress: Progress): Promise<Recorded>;
  /** Whether files that failed in this way go as links. */
  fallsBackToLinks(error: unknown): boolean;
}

interface State {
  /** A forum opens a thread for the first part, in which the others follow. */
  where: RoomContext;
  progress: Progress;
  isOver?: boolean;
}

type Advance<T> = (transaction: Transaction, result: T) => Promise<State>;

const withPart = (progress: Progress, part: Progress['parts'][number]) => ({
  ...progress,
  parts: [...progress.parts, part],
});

/** Carries out the steps of a write, and records each in the id map with the delivery's progress. */
export class Executor {
  private state: State;

  constructor(
    private readonly attempt: Attempt,
    private readonly write: Write,
    private readonly media: Media,
    start: State,
  ) {
    this.state = start;
  }

  get progress(): Progress {
    return this.state.progress;
  }

  get where(): RoomContext {
    return this.state.where;
  }

  async run(steps: WriteStep[]): Promise<void> {
    if (steps.length === 0) return this.attempt.record(this.recording(true, async () => this.state));
    for (const [index, step] of steps.entries()) {
      await this.perform(step, index === steps.length - 1);
      if (this.state.isOver) return;
    }
  }

  /** What is left of the write is planned anew after this. */
  recordFound(sent: SentPost, posted: Posted): Promise<void> {
    const record = this.recording<Posted>(false, (transaction) => this.recordPost(transaction, sent, posted));
    return this.attempt.recordFound((transaction) => record(transaction, posted));
  }

  /** The state in memory follows only a commit, since a record that fails is run again. */
  private recording<T = void>(isLast: boolean, advance: Advance<T>) {
    return async (transaction: Transaction, result: T): Promise<Recorded> => {
      const next = await advance(transaction, result);
      transaction.afterCommit(() => {
        this.state = next;
      });
      if (isLast || next.isOver) return this.write.onComplete(transaction, next.where, next.progress);
      return { progress: JSON.stringify(next.progress) };
    };
  }

  private async perform(step: WriteStep, isLast: boolean): Promise<void> {
    const { attempt, state, write } = this;
    const { where, progress } = state;
    switch (step.step) {
      case 'post':
        return this.post(step, isLast);
      case 'upload': {
        const { linked, ...uploaded } = step;
        try {
          if (attempt.without !== 'files') return await this.post(uploaded, isLast);
        } catch (error) {
          if (!write.fallsBackToLinks(error)) throw error;
        }
        return this.post({ ...uploaded, draft: linked }, isLast);
      }
      case 'edit':
        return this.edit(step, isLast);
      case 'leave': {
        const next = { where, progress: withPart(progress, { id: step.partId, end: step.end }) };
        return attempt.record(this.recording(isLast, async () => next));
      }
      case 'markSpare':
        return attempt.record(
          this.recording(isLast, async ({ parts }) => {
            await parts.markSpareFrom(write.view.facts.id, where.room, step.from);
            return state;
          }),
        );
      case 'remove':
        return removePart(
          attempt,
          where,
          step.part,
          this.recording(isLast, async () => state),
        );
    }
  }

  private post(step: PostingStep, isLast: boolean): Promise<void> {
    const { where, progress } = this.state;
    const sent = { ...step, progress, draft: { ...step.draft, channel: where.room.channel } };
    return this.attempt.step({
      ...posting(where, sent, this.media),
      isCurrent: (transaction) => this.write.view.isCurrent(transaction),
      record: this.recording<Posted | undefined>(isLast, (transaction, posted) =>
        this.recordPost(transaction, sent, posted),
      ),
    });
  }

  private async recordPost(transaction: Transaction, sent: SentPost, posted: Posted | undefined): Promise<State> {
    const { parts } = transaction;
    const { view, onFirstPart } = this.write;
    const { progress, draft } = sent;
    const own = { messageId: view.facts.id, voice: draft.voice.id };
    let where = inThread(this.state.where, draft.channel);
    if (sent.step === 'upload') {
      const ids = posted ? [posted.id, ...(posted.companions ?? [])] : [];
      for (const platformId of ids) await parts.addCompanion(where.room, { ...own, platformId });
      const withIds = progress.parts.map((part, position) =>
        position === 0 ? { ...part, companions: [...(part.companions ?? []), ...ids] } : part,
      );
      return { where, progress: { ...progress, parts: withIds, nextBatch: sent.nextBatch } };
    }
    const { first, end } = sent;
    if (!posted) {
      if (first) await onFirstPart(transaction, where, undefined);
      return { where, progress, isOver: true };
    }
    const { id, createdAt, companions, channel } = posted;
    if (first?.replacesCopy) await parts.markSpareFrom(own.messageId, where.room, 0);
    if (channel) {
      // The room itself keeps the thread that was opened for the message as its root.
      await parts.addCompanion(where.room, { ...own, platformId: channel, voice: undefined });
      where = inThread(where, channel);
    }
    const position = progress.parts.length;
    await parts.add(where.room, { ...own, platformId: id, position, files: first?.files, isLate: first?.isLate });
    for (const platformId of companions ?? []) await parts.addCompanion(where.room, { ...own, platformId });
    const next = withPart(progress, { id, createdAt, companions, end });
    if (!first) return { where, progress: next };
    if (draft.thread) await parts.markThreadRoot(where.room, draft.thread);
    await view.noteAuthor(transaction, draft.voice);
    await onFirstPart(transaction, where, posted);
    return { where, progress: { ...next, nextBatch: first.hasMoreBatches ? 1 : undefined } };
  }

  private edit({ partId: id, draft, end }: Extract<WriteStep, { step: 'edit' }>, isLast: boolean): Promise<void> {
    const { where, progress } = this.state;
    const change = { ...toDraft({ ...draft, files: [] }), keepsFiles: draft.files.length > 0, messageId: id };
    return this.attempt.step({
      isCurrent: (transaction) => this.write.view.isCurrent(transaction),
      send: () =>
        where.account.connection.call('message.update', change).then(
          () => 'edited',
          (error: unknown) => {
            if (this.write.isAddressed || !isRefusal(error, 'not_found')) throw error;
            return 'gone';
          },
        ),
      record: this.recording<string>(isLast, async ({ parts }, result) => {
        if (result === 'gone') await parts.markRemoved(where.room, id);
        return { where, progress: withPart(progress, { id, end }) };
      }),
    });
  }
}
