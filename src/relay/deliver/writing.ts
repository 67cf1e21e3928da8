import { isRefusal } from '../../base/failures.js';
import type { Headway } from '../../outbox/attempt.js';
import { type FilePlan, isCompanion, type Part } from '../../store/parts.js';
import type { Transaction } from '../../store/store.js';
import type { Job } from '../job.js';
import { type Draw, Layout } from '../render/layout.js';
import { noteAuthor } from '../render/mentions.js';
import type { Rendition } from '../render/rendition.js';
import { readWritten, type Written } from '../tasks.js';
import { uploadsOf, withoutUploads } from './attachments.js';
import { removeParts } from './delete.js';
import { posting } from './posting.js';

/** Makes a room show a message's content: posts the parts it lacks, edits those it has and removes spare ones. */
export class Writing {
  private written: Written;

  constructor(
    private job: Job,
    private readonly rendition: Rendition,
  ) {
    this.written = readWritten(job.attempt.delivery.progress);
  }

  async run(): Promise<void> {
    const parts = await this.parts();
    if (this.hasNothingToDo(parts)) return this.job.attempt.record((transaction) => this.passOn(transaction, parts));
    const first = parts.find(({ position }) => position === 0);
    const plan = this.written.length > 0 ? undefined : await this.planAfresh(first);
    if (!plan) return this.write(first?.files ?? [], parts);
    if (first) await this.markSpareFrom(0);
    const spare = first ? await this.parts() : parts;
    try {
      await this.write(plan, spare);
    } catch (error) {
      const wasForFiles = this.written.length === 0 && uploadsOf(plan).length > 0;
      if (!wasForFiles || !this.rendition.attachments.givesUp(error)) throw error;
      await this.write(withoutUploads(plan), spare);
    }
  }

  private async parts(): Promise<Part[]> {
    const { store, room } = this.job;
    return (await store.read.parts.of(this.rendition.message.id, room)).filter((part) => !isCompanion(part));
  }

  /** Undefined if the copy is edited in place. It is posted anew where it cannot be, or would keep the wrong files. */
  private async planAfresh(first: Part | undefined): Promise<FilePlan | undefined> {
    const { attachments } = this.rendition;
    if (!first || !this.job.account.carries('message.update')) return attachments.plan();
    if (!first.files || first.removed) return undefined;
    if (this.job.account.capabilities.files?.lostOnEdit && uploadsOf(first.files).length > 0) return attachments.plan();
    if (attachments.isCoveredBy(first.files)) return undefined;
    const plan = await attachments.plan();
    return uploadsOf(plan).join('\n') === uploadsOf(first.files).join('\n') ? undefined : plan;
  }

  private async write(plan: FilePlan, parts: Part[]): Promise<void> {
    const { task } = this.rendition;
    const layout = await Layout.of(
      this.job,
      this.rendition,
      plan,
      task.action === 'update' ? parts[0]?.voice : undefined,
    );
    const canRemove = this.job.account.carries('message.delete');
    const hasSpare = (position: number) =>
      canRemove && parts.some((other) => !other.removed && (other.position ?? Infinity) > position);
    for (let position = this.written.length; ; position++) {
      const part = layout.next(this.written, this.job.room.channel);
      if (!part) break;
      const existing = parts.find((candidate) => candidate.position === position);
      const owesFiles = position === 0 ? !existing && layout.batches.length > 1 : this.nextBatch(layout) !== undefined;
      const completes = part.isLast && !hasSpare(position) && !owesFiles;
      if (existing) await this.edit(existing, layout, part, completes);
      else await this.post(layout, part, completes);
      if (completes || this.written.length === position) return;
    }
    for (let index = this.nextBatch(layout); index; index = this.nextBatch(layout)) await this.postBatch(layout, index);
    await this.markSpareFrom(this.written.length);
    const spare = (await this.parts()).filter((part) => canRemove && part.position === undefined);
    await removeParts(this.job, spare, JSON.stringify(this.written));
    await this.job.attempt.record((transaction) => this.complete(transaction, layout));
  }

  private hasNothingToDo(parts: Part[]): boolean {
    const { attempt, account, rules } = this.job;
    const { message, task } = this.rendition;
    const { action, lead, revision } = task;
    const isInDoubt = attempt.delivery.inDoubtSince !== undefined;
    // A room can be listed under two names, and a federated message can come by several ways.
    if (action === 'create' && parts.length > 0 && this.written.length === 0) return true;
    // What was deleted while it waited is not posted, but a send in doubt is settled so that it can be removed.
    if (message.deleted) return !isInDoubt;
    if (action === 'create') return false;
    if (!account.carries('message.update') && !rules.asText.has('edits')) return true;
    const oldestWanted = message.revision + (lead ? 1 : 0);
    const isOvertaken = message.origin !== undefined && revision !== undefined && revision < oldestWanted;
    if (isOvertaken && !isInDoubt && this.written.length === 0) return true;
    return !parts.some((part) => part.voice !== undefined && !part.removed);
  }

  /** The addressed room needs nothing, but those that it is bridged to may. */
  private async passOn(transaction: Transaction, parts: Part[]): Promise<Headway> {
    const { message, task } = this.rendition;
    if (!task.lead || message.deleted) return { done: [] };
    if (task.action === 'update') return this.complete(transaction);
    await this.job.router.queueCopies(transaction, this.job.hub, message.id);
    const written = parts.slice(0, 1).map(({ platformId }) => ({ id: platformId, end: 0 }));
    return { done: this.rendition.answer(this.job, written) };
  }

  private post(layout: Layout, { draft, end }: Draw, completes: boolean): Promise<void> {
    const { attempt, hub, router } = this.job;
    const { message, task } = this.rendition;
    return attempt.step({
      record: async (transaction, posted) => {
        const position = this.written.length;
        // With its first part the message exists: replies to it must find it ahead of them in every lane.
        if (position === 0 && task.lead && task.action === 'create')
          await router.queueCopies(transaction, hub, message.id);
        if (!posted) return this.complete(transaction, layout);
        const { id, createdAt, companions, channel } = posted;
        if (channel) await this.moveInto(transaction, channel);
        const { room } = this.job;
        const own = { messageId: message.id, voice: draft.voice.id };
        const files = position === 0 ? layout.plan : undefined;
        await transaction.parts.add(room, { platformId: id, position, files, ...own });
        for (const platformId of companions ?? []) await transaction.parts.addCompanion(room, { ...own, platformId });
        if (position === 0) {
          await noteAuthor(transaction, message, draft.voice);
          await this.rendition.announce(transaction, this.job, posted);
        }
        return this.advance(transaction, layout, { id, createdAt, companions, end, batches: 0 }, completes);
      },
      ...posting(this.job, draft),
    });
  }

  /** The platform has opened a thread for the message, which the room itself keeps as that thread's root. */
  private async moveInto({ parts }: Transaction, channel: string): Promise<void> {
    const { room, place } = this.job;
    await parts.addCompanion(room, { platformId: channel, messageId: this.rendition.message.id, voice: undefined });
    const thread = { id: channel, type: 0, parent_id: room.channel } as const;
    this.job = { ...this.job, room: { ...room, channel }, place: { ...place, channel: thread } };
  }

  /** Only a first part that this delivery has posted has a time, and further files to follow it. */
  private nextBatch({ batches }: Layout): number | undefined {
    const [first] = this.written;
    const index = 1 + (first?.batches ?? first?.companions?.length ?? 0);
    return first?.createdAt !== undefined && index < batches.length ? index : undefined;
  }

  private postBatch(layout: Layout, index: number): Promise<void> {
    const { attempt, room } = this.job;
    const { attachments, message } = this.rendition;
    const { uploaded, linked } = layout.batch(index, room.channel);
    const { send, recover } = posting(this.job, uploaded);
    return attempt.step({
      recover,
      send: () =>
        send().catch((error) =>
          attachments.givesUp(error) ? posting(this.job, linked).send() : Promise.reject(error),
        ),
      record: async (transaction, posted) => {
        const ids = posted ? [posted.id, ...(posted.companions ?? [])] : [];
        for (const platformId of ids)
          await transaction.parts.addCompanion(room, { platformId, messageId: message.id, voice: layout.voice.id });
        this.written = this.written.map((part, position) =>
          position === 0 ? { ...part, companions: [...(part.companions ?? []), ...ids], batches: index } : part,
        );
        return { progress: JSON.stringify(this.written) };
      },
    });
  }

  private edit({ platformId: id, removed }: Part, layout: Layout, { draft, end }: Draw, completes: boolean) {
    const { attempt, account, room } = this.job;
    const advance = (transaction: Transaction) => this.advance(transaction, layout, { id, end }, completes);
    // What a moderator removed stays removed.
    if (removed) return attempt.record(advance);
    const change = { ...draft, files: [], keepsFiles: draft.files.length > 0, messageId: id };
    return attempt.step({
      send: () =>
        account.connection.call('message.update', change).then(
          () => 'edited',
          (error: unknown) => {
            if (this.rendition.task.lead || !isRefusal(error, 'not_found')) throw error;
            return 'gone';
          },
        ),
      record: async (transaction, result) => {
        if (result === 'gone') await transaction.parts.markRemoved(room, id);
        return advance(transaction);
      },
    });
  }

  /** Before they are removed, so that the platform's report of that is not taken for the message's deletion. */
  private markSpareFrom(position: number): Promise<void> {
    const { account, room, store } = this.job;
    return store.write(({ parts }) => parts.markSpareFrom(this.rendition.message.id, room, position), account.tenure);
  }

  private async advance(transaction: Transaction, layout: Layout, part: Written[number], completes: boolean) {
    this.written = [...this.written, part];
    return completes ? this.complete(transaction, layout) : { progress: JSON.stringify(this.written) };
  }

  private async complete(transaction: Transaction, layout?: Layout): Promise<Headway> {
    const { job, rendition, written } = this;
    const { action, lead, content } = rendition.task;
    if (action === 'create') return { done: lead ? rendition.answer(job, written, layout) : [] };
    const [first] = written;
    const shown = first && (await transaction.parts.find(job.room, first.id));
    if (first && !shown?.removed) await rendition.announce(transaction, job, first);
    const { revision } = rendition.origin;
    if (lead) await job.router.revise(transaction, job.hub, rendition.message.id, { content, revision });
    return { done: [] };
  }
}
