import type { Posted } from '../../adapter/contract.js';
import { messageOf } from '../../base/errors.js';
import type { Media } from '../../media/media.js';
import type { Attempt, Recorded } from '../../outbox/attempt.js';
import { roomName } from '../../protocol/ids.js';
import type { Message } from '../../protocol/resources.js';
import { isCompanion } from '../../store/parts.js';
import type { Tables, Transaction } from '../../store/store.js';
import type { Announcer } from '../announcer.js';
import { uploadsOf, withoutUploads } from '../render/files.js';
import type { Layout } from '../render/layout.js';
import { eventOf, type Rendition } from '../render/rendition.js';
import { wireMessage } from '../render/wire.js';
import type { RoomContext } from '../room-context.js';
import type { Router } from '../routing/router.js';
import type { MessageView } from '../routing/view.js';
import { isAddressed, isAddressedEdit, isWrite, readTask, type WriteTask } from '../tasks.js';
import { fallsBackToLinks } from './attachments.js';
import { Executor, readSentPost, type SentPost, type Write } from './execute.js';
import type { Expiry } from './expiry.js';
import { filesOfRepeat, needsWriting, ownParts, planWrite, progressFor, revisionFor, type WriteStep } from './plan.js';
import { findPosted } from './post.js';
import type { Preparer, Subject } from './prepare.js';
import { type Progress, readProgress } from './progress.js';

/** A message that is edited faster than its parts can be sent would hold its room for ever. */
const MOST_RESTARTS = 3;

/** One attempt at a create or an edit. */
interface Writing extends Subject {
  attempt: Attempt;
  task: WriteTask;
  revision: number;
  /** Absent if the message is deleted or ignored. */
  rendition: Rendition | undefined;
}

/** Creates and edits, which are one job: to make a room show a message as it reads now. */
export class Writer {
  constructor(
    private readonly tables: Tables,
    private readonly preparer: Preparer,
    private readonly expiry: Expiry,
    private readonly router: Router,
    private readonly announcer: Announcer,
    private readonly media: Media,
  ) {}

  async write(attempt: Attempt, where: RoomContext, view: MessageView, task: WriteTask): Promise<void> {
    const { delivery } = attempt;
    const writing = await this.read(attempt, where, view, task);
    const { copy, revision, rendition } = writing;
    const stored =
      delivery.progress === undefined ? undefined : readProgress(delivery.progress, revisionOfTask(writing));

    // A send in doubt is settled first, against what it sent.
    const sent = await this.postInDoubt(writing, stored);
    const found = sent && (await this.find(writing, sent));
    if (sent && found) return this.executor(writing, sent.progress).recordFound(sent, found);

    if (!rendition || !needsWriting(task, view.facts, copy, stored))
      return attempt.record((transaction) => this.passOn(transaction, writing));
    if (!stored && this.expiry.isExpired(view, task)) return this.expiry.dropExpired(attempt, view.rules.maxAgeMs);

    const progress = progressFor(revision, stored);
    if (await this.givesWay(writing, progress)) return attempt.finish();
    attempt.onGiveUp = (transaction) => this.skipSameEdits(transaction, writing);
    const isResentWithNewText = sent && (sent.progress.revision !== revision || sent.progress.mayShowOlder);
    return this.planAndExecute(
      writing,
      rendition,
      isResentWithNewText ? { ...progress, mayShowOlder: true } : progress,
      sent,
    );
  }

  private async read(attempt: Attempt, where: RoomContext, view: MessageView, task: WriteTask): Promise<Writing> {
    const { account, room } = where;
    const parts = await this.tables.parts.of(view.facts.id, room);
    const copy = {
      parts,
      canEdit: account.carries('message.update'),
      canRemove: account.carries('message.delete'),
      showsEditsInWords: view.rules.asText.has('edits'),
    };
    const revision = revisionFor(task, view.facts);
    const body = view.facts.deleted ? undefined : view.body(isAddressedEdit(task) ? task.content : undefined);
    const rendition = body && (await this.preparer.rendition({ where, view, copy }, body, revision, task.referrer));
    return { attempt, where, view, copy, task, revision, rendition };
  }

  private async planAndExecute(
    writing: Writing,
    rendition: Rendition,
    progress: Progress,
    sent?: SentPost,
  ): Promise<void> {
    const { attempt, copy } = writing;
    const { files, isAnew } = await this.preparer.files(writing, rendition.body, progress, attempt.failures);
    // The platform may answer the repeat of a first part with the one that it has, and so with that one's files.
    const inDoubt =
      sent?.step === 'post' && sent.progress.restarts === progress.restarts ? sent.first?.files : undefined;
    const wentAsLinks = inDoubt && sent?.progress.revision === progress.revision && sent.draft.files.length === 0;
    const mayGoAsLinks = isAnew && uploadsOf(files).length > 0;
    const choices = mayGoAsLinks ? [files, withoutUploads(files)] : [files];
    if (mayGoAsLinks && (wentAsLinks || attempt.without === 'files')) {
      if (attempt.without === 'files')
        this.preparer.warn(writing.where, 'a message keeps failing, and is tried with links for its files');
      choices.shift();
    }
    for (const plan of choices) {
      const recorded = isAnew && inDoubt ? filesOfRepeat(plan, inDoubt) : plan;
      const layout = await this.preparer.layout(writing, rendition, recorded, isEdit(writing, progress));
      const steps = planWrite(attempt.delivery.id, layout, copy, progress, isAnew);
      const mayShowOlder = progress.mayShowOlder || (sent && isCutElsewhere(sent, steps[0])) || undefined;
      const executor = this.executor(writing, { ...progress, mayShowOlder }, layout);
      try {
        return await executor.run(steps);
      } catch (error) {
        attempt.postedSoFar = this.answer(writing, executor.where, executor.progress.parts, layout);
        const isFirstPart = executor.progress.parts.length === 0;
        if (plan === choices.at(-1) || !isFirstPart || !this.fallsBackToLinks(writing, error)) throw error;
      }
    }
  }

  private executor(writing: Writing, progress: Progress, layout?: Layout): Executor {
    const { attempt, where, view, task } = writing;
    const write: Write = {
      view,
      isAddressed: isAddressed(task),
      onFirstPart: async (transaction, at, posted) => {
        // Replies to the message must find it ahead of them in every lane.
        if (isAddressed(task) && !isEdit(writing, progress))
          await this.router.queueCopies(transaction, at.hub, view.facts.id);
        if (posted) await this.announce(transaction, writing, at, posted, isEdit(writing, progress));
      },
      onComplete: (transaction, at, done) => this.complete(transaction, writing, at, done, layout),
      fallsBackToLinks: (error) => this.fallsBackToLinks(writing, error),
    };
    return new Executor(attempt, write, this.media, { where, progress });
  }

  private fallsBackToLinks({ attempt, where }: Writing, error: unknown): boolean {
    if (!fallsBackToLinks(error, attempt.failures)) return false;
    this.preparer.warn(where, `files were not taken, and go as links: ${messageOf(error)}`);
    return true;
  }

  /** A doubt from before format 6 has no record of what left, so that is planned again from the task's text. */
  private async postInDoubt(writing: Writing, stored: Progress | undefined): Promise<SentPost | undefined> {
    const { attempt, view, copy, task } = writing;
    const { id, inDoubtSince, sent } = attempt.delivery;
    if (inDoubtSince === undefined) return undefined;
    if (sent !== undefined) return readSentPost(sent);
    const body = view.body(task.content);
    if (!body || (task.action === 'create' && !stored && ownParts(copy).length > 0)) return undefined;
    const progress = progressFor(revisionOfTask(writing), stored);
    const rendition = await this.preparer.rendition(writing, body, progress.revision, task.referrer);
    const { files, isAnew } = await this.preparer.files(writing, body, progress, attempt.failures);
    const layout = await this.preparer.layout(writing, rendition, files, task.action === 'update');
    const [step] = planWrite(id, layout, copy, progress, isAnew);
    return step?.step === 'post' || step?.step === 'upload' ? { ...step, progress } : undefined;
  }

  /** Another Roomspan cannot be searched. It answers a repeat, which a deleted message must not have, and it echoes. */
  private async find({ attempt, where, copy, rendition }: Writing, sent: SentPost): Promise<Posted | undefined> {
    const mayNotRepeat = !rendition && where.account.connection.client.isPeer?.();
    const echo = mayNotRepeat ? copy.parts.find((part) => isCompanion(part) && part.voice === undefined) : undefined;
    return echo
      ? { id: echo.platformId, createdAt: Date.now() }
      : findPosted(attempt, where, this.tables.parts, sent.draft);
  }

  /** Whether it leaves the rest to an edit that waits behind it. */
  private async givesWay(writing: Writing, { restarts, parts, nextBatch }: Progress): Promise<boolean> {
    if (restarts <= MOST_RESTARTS || parts.length > 0 || nextBatch !== undefined) return false;
    return (await editsBehind(this.tables, writing)).length > 0;
  }

  /** The edits behind one that is given up would send the same text, and fail alike. */
  private async skipSameEdits(transaction: Transaction, writing: Writing): Promise<void> {
    const { task, view } = writing;
    if (task.action !== 'update' || isAddressed(task) || !(await view.isCurrent(transaction))) return;
    for (const edit of await editsBehind(transaction, writing))
      await transaction.deliveries.finish(edit.id, 'skipped', edit);
  }

  /** The addressed room needs nothing, but those that it is bridged to may. */
  private async passOn(transaction: Transaction, writing: Writing): Promise<Recorded> {
    const { where, view, copy, task, rendition } = writing;
    if (!isAddressed(task) || !rendition) return { done: [] };
    if (task.action === 'update') return this.revise(transaction, writing);
    await this.router.queueCopies(transaction, where.hub, view.facts.id);
    const first = ownParts(copy).slice(0, 1);
    return {
      done: this.answer(
        writing,
        where,
        first.map(({ platformId }) => ({ id: platformId, end: 0 })),
      ),
    };
  }

  private async complete(
    transaction: Transaction,
    writing: Writing,
    where: RoomContext,
    progress: Progress,
    layout?: Layout,
  ): Promise<Recorded> {
    const { copy, task } = writing;
    const [first] = progress.parts;
    // Left open, the revision makes the edit that waits behind this delivery go out.
    const isCertain = !progress.mayShowOlder || !copy.canEdit;
    if (!isCertain && (await editsBehind(transaction, writing)).length === 0)
      await this.router.queueIn(transaction, [where.hub], writing.view.facts.id, { action: 'update' });
    // No edit can have revision 0, so most copies need no record of it.
    if (first && isCertain && progress.revision > 0)
      await transaction.parts.setRevision(where.room, first.id, progress.revision);
    if (isEdit(writing, progress)) {
      const shown = first && (await transaction.parts.find(where.room, first.id));
      if (first && !shown?.removed) await this.announce(transaction, writing, where, first, true);
      await this.dropOutdatedLetters(transaction, writing);
    }
    if (isAddressedEdit(task)) return this.revise(transaction, writing);
    return { done: this.answer(writing, where, progress.parts, layout) };
  }

  private async revise(transaction: Transaction, { where, view, task, revision }: Writing): Promise<Recorded> {
    await this.router.revise(transaction, where.hub, view.facts.id, { content: task.content ?? '', revision });
    return { done: [] };
  }

  /** The room now shows what its earlier dead letters of this message were to bring, unless they owe files. */
  private async dropOutdatedLetters(
    { deliveries }: Transaction,
    { attempt: { delivery }, view }: Writing,
  ): Promise<void> {
    for (const letter of await deliveries.of(view.facts.id)) {
      const isEarlier =
        letter.deadAt !== undefined && letter.id < delivery.id && roomName(letter) === roomName(delivery);
      if (!isEarlier || !isWrite(readTask(letter.task))) continue;
      const owesFiles = letter.progress !== undefined && readProgress(letter.progress, 0).nextBatch !== undefined;
      if (!owesFiles) await deliveries.finish(letter.id, 'dropped', letter);
    }
  }

  /** One event tells of the whole message, under the id of its first part. */
  private async announce(
    transaction: Transaction,
    { task, rendition }: Writing,
    where: RoomContext,
    first: { id: string; createdAt?: number },
    isUpdate: boolean,
  ): Promise<void> {
    if (!rendition) return;
    await this.announcer.message(transaction, where, isUpdate ? 'message-updated' : 'message-created', {
      id: first.id,
      user: where.account.user,
      createdAt: first.createdAt,
      updatedAt: isUpdate ? Date.now() : undefined,
      ...eventOf(rendition),
      origin: { via: task.via, ...rendition.origin },
    });
  }

  /** The platform's messages, for the program that asked for them. */
  private answer(
    { view, task, rendition }: Writing,
    { account, place }: RoomContext,
    parts: Progress['parts'],
    layout?: Layout,
  ): Message[] {
    if (!rendition || task.action !== 'create' || !isAddressed(task)) return [];
    const quotedId = rendition.isOriginal ? view.quotedId : undefined;
    const isSplit = layout && (parts.length > 1 || layout.partAfter(parts.map(({ end }) => end)));
    return parts.flatMap(({ id, end, createdAt, companions = [] }, position) => {
      const shown = { user: account.user, createdAt, author: rendition.author };
      const body = isSplit ? layout.bodyBetween(parts[position - 1]?.end, end) : rendition.body;
      const quote = position === 0 && quotedId ? { id: quotedId } : undefined;
      return [
        wireMessage(place, { id, body, quote, ...shown }),
        ...companions.map((companion) => wireMessage(place, { id: companion, body: [], ...shown })),
      ];
    });
  }
}

/** A part that is repeated under another quote can end at another word than the one that the platform may keep. */
function isCutElsewhere(sent: SentPost, repeat: WriteStep | undefined): boolean {
  if (sent.step !== 'post' || repeat?.step !== 'post' || sent.draft.key !== repeat.draft.key) return false;
  return sent.end !== repeat.end && sent.draft.files.length === repeat.draft.files.length;
}

/** A create that begins anew finds its own earlier parts, like an edit. */
const isEdit = ({ task }: Writing, { restarts }: Progress) => task.action === 'update' || restarts > 0;

/** The revision of the text that a task from before format 6 holds. */
const revisionOfTask = ({ task, revision }: Writing) => (isAddressedEdit(task) ? revision : (task.revision ?? 0));

/** The message's edits that wait behind this delivery, and that will send whatever it reads then. */
async function editsBehind({ deliveries }: Tables, { attempt: { delivery }, view }: Writing) {
  return (await deliveries.of(view.facts.id)).filter((other) => {
    const task = readTask(other.task);
    const isBehind = other.id > delivery.id && other.deadAt === undefined && roomName(other) === roomName(delivery);
    return isBehind && task.action === 'update' && !isAddressed(task);
  });
}
