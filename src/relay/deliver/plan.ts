import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { FilePlan, isCompanion, type Part } from '../../store/parts.js';
import { PlannedDraft } from '../render/draft.js';
import { uploadsOf } from '../render/files.js';
import type { Layout } from '../render/layout.js';
import type { MessageFacts } from '../routing/view.js';
import { isAddressed, type WriteTask } from '../tasks.js';
import type { Progress } from './progress.js';

// Decides what makes a room show a message. Nothing here reads the store or calls a platform.

/** The steps that post a message. One is stored while its send is in doubt, and holds all that its record needs. */
export const PostingStep = z.discriminatedUnion('step', [
  z.object({
    step: z.literal('post'),
    draft: PlannedDraft,
    end: z.number(),
    /** Set for a first part. `replacesCopy`: the parts that the room has become spare. */
    first: z
      .object({ files: FilePlan, isLate: z.boolean(), hasMoreBatches: z.boolean(), replacesCopy: z.boolean() })
      .optional(),
  }),
  /** A further message for files. */
  z.object({ step: z.literal('upload'), draft: PlannedDraft, nextBatch: z.number().optional() }),
]);
export type PostingStep = z.infer<typeof PostingStep>;

export type WriteStep =
  | Extract<PostingStep, { step: 'post' }>
  | (Extract<PostingStep, { step: 'upload' }> & { linked: PlannedDraft })
  | { step: 'edit'; partId: string; draft: PlannedDraft; end: number }
  /** What a moderator removed stays removed, and a room that shows no edits keeps what it has. */
  | { step: 'leave'; partId: string; end: number }
  /** Comes before `remove`, so that the platform's report of that is not taken for the message's deletion. */
  | { step: 'markSpare'; from: number }
  | { step: 'remove'; part: Part };

/** What the room has of a message, and what it can do about it. */
export interface Copy {
  parts: Part[];
  canEdit: boolean;
  canRemove: boolean;
  /** The room's rule `as_text`: where it cannot edit, the new text is posted. */
  showsEditsInWords: boolean;
}

export const ownParts = ({ parts }: Copy) => parts.filter((part) => !isCompanion(part));
export const firstPart = ({ parts }: Copy) => parts.find(({ position }) => position === 0);

/** The revision that a write is to show: the latest, or the next for an edit through the API. */
export function revisionFor(task: WriteTask, message: MessageFacts): number {
  return task.action === 'update' && isAddressed(task) ? (task.revision ?? message.revision + 1) : message.revision;
}

/** While a half-sent write was a dead letter, a later one can have posted the copy anew, or brought all that it owed. */
function isOvertaken({ parts: [begun], nextBatch }: Progress, message: MessageFacts, copy: Copy): boolean {
  const first = firstPart(copy);
  if (!first || !begun) return false;
  return first.platformId !== begun.id || (first.revision === message.revision && nextBatch === undefined);
}

/** Whether the room has to be told anything. */
export function needsWriting(
  task: WriteTask,
  message: MessageFacts,
  copy: Copy,
  stored: Progress | undefined,
): boolean {
  if (message.deleted) return false;
  const hasBegun = stored !== undefined;
  if (stored && !isAddressed(task) && isOvertaken(stored, message, copy)) return false;
  // A room can be listed under two names, and a federated message can come by several ways.
  if (task.action === 'create') return hasBegun || ownParts(copy).length === 0;
  if (!copy.canEdit && !copy.showsEditsInWords) return false;
  // An earlier delivery has sent the latest text already, or another Roomspan's edit has been overtaken.
  const shown = isAddressed(task) ? message.revision : (firstPart(copy)?.revision ?? -1);
  if (!hasBegun && revisionFor(task, message) <= shown) return false;
  return ownParts(copy).some((part) => part.voice !== undefined && !part.removed);
}

/** Where a write goes on. The rest of a text that has been edited since must not leave, so it then begins anew. */
export function progressFor(revision: number, stored: Progress | undefined): Progress {
  if (stored?.revision === revision) return stored;
  return { revision, restarts: stored ? stored.restarts + 1 : 0, parts: [], nextBatch: stored?.nextBatch };
}

/** The files of a copy that is edited in place, if that is certain without fetching those at `sources`. */
export function keptFiles(
  copy: Copy,
  progress: Progress,
  sources: string[],
  lostOnEdit: boolean,
): FilePlan | undefined {
  const first = firstPart(copy);
  if (progress.parts.length > 0) return first?.files ?? [];
  if (!first || (!copy.canEdit && copy.showsEditsInWords)) return undefined;
  if (!first.files || first.removed || !copy.canEdit) return first.files ?? [];
  if (lostOnEdit && uploadsOf(first.files).length > 0) return undefined;
  const kept = new Set(first.files.map(({ src }) => src));
  return kept.size === sources.length && sources.every((src) => kept.has(src)) ? first.files : undefined;
}

const haveSameUploads = (one: FilePlan, other: FilePlan) => isDeepStrictEqual(uploadsOf(one), uploadsOf(other));

/** The same, once they have been fetched. Undefined if the copy is posted anew, since it would keep the wrong files. */
export function keptFilesAfterFetching(copy: Copy, fetched: FilePlan, lostOnEdit: boolean): FilePlan | undefined {
  const kept = copy.canEdit ? firstPart(copy)?.files : undefined;
  if (!kept || (lostOnEdit && uploadsOf(kept).length > 0)) return undefined;
  return haveSameUploads(kept, fetched) ? kept : undefined;
}

/** Stands for uploads that a copy may have in place of its own. No message has it, so the next edit posts anew. */
const UNKNOWN_FILES = { src: '', isUploaded: true };

/** What to record of the files of a first part that is sent again under the key of one in doubt. */
export function filesOfRepeat(files: FilePlan, inDoubt: FilePlan): FilePlan {
  return haveSameUploads(files, inDoubt) ? files : [...files, UNKNOWN_FILES];
}

/** A post's key is the same on every attempt, whatever its text. An edit's changes with the text, or it would be dropped. */
function keysOf(deliveryId: bigint, { restarts, revision }: Progress) {
  const short = deliveryId.toString(36);
  return {
    post: (name: string) => (restarts === 0 ? `${deliveryId}-${name}` : `${short}-r${restarts.toString(36)}-${name}`),
    edit: (position: number) => `${short}-e${revision.toString(36)}-${position}`,
  };
}

/** The steps that are left: edit the parts that the room has, post those it lacks, and remove spare ones. */
export function planWrite(
  deliveryId: bigint,
  layout: Layout,
  copy: Copy,
  progress: Progress,
  isAnew: boolean,
): WriteStep[] {
  const steps: WriteStep[] = [];
  const keys = keysOf(deliveryId, progress);
  const batchAfter = (index: number) => (index + 1 < layout.batches.length ? index + 1 : undefined);
  const ends = progress.parts.map(({ end }) => end);
  let { nextBatch } = progress;
  for (let part = layout.partAfter(ends); part; part = layout.partAfter(ends)) {
    const [position, { end }] = [ends.length, part];
    const existing = isAnew ? undefined : copy.parts.find((other) => other.position === position);
    ends.push(end);
    if (existing) {
      const [partId, draft] = [existing.platformId, { ...part.draft, key: keys.edit(position) }];
      steps.push(
        existing.removed || !copy.canEdit ? { step: 'leave', partId, end } : { step: 'edit', partId, draft, end },
      );
      continue;
    }
    if (position === 0) nextBatch = batchAfter(0);
    const first = {
      files: layout.manner.files,
      isLate: layout.isLate,
      hasMoreBatches: nextBatch !== undefined,
      replacesCopy: firstPart(copy) !== undefined,
    };
    const draft = { ...part.draft, key: keys.post(`${position}`) };
    steps.push({ step: 'post', draft, end, first: position === 0 ? first : undefined });
  }
  for (let index = nextBatch ?? Infinity; index < layout.batches.length; index++) {
    const { uploaded, linked } = layout.batch(index);
    const draft = { ...uploaded, key: keys.post(`f${index}`) };
    steps.push({
      step: 'upload',
      draft,
      linked: { ...linked, key: keys.post(`l${index}`) },
      nextBatch: batchAfter(index),
    });
  }
  return [...steps, ...planRemovals(copy, ends.length, isAnew && firstPart(copy) !== undefined)];
}

function planRemovals(copy: Copy, partsWanted: number, isReplaced: boolean): WriteStep[] {
  const isSpare = ({ position }: Part) =>
    position === undefined || position >= partsWanted || isReplaced || partsWanted === 0;
  const spare = copy.parts.filter(
    (part) => copy.canRemove && part.voice !== undefined && !part.removed && isSpare(part),
  );
  if (spare.length === 0) return [];
  return [{ step: 'markSpare', from: partsWanted }, ...spare.map((part) => ({ step: 'remove' as const, part }))];
}
