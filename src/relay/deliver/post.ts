import { z } from 'zod';
import type { Draft, Posted } from '../../adapter/contract.js';
import { UploadFailed } from '../../base/failures.js';
import { shortenedInTests } from '../../base/time.js';
import type { Media } from '../../media/media.js';
import type { Attempt, Step } from '../../outbox/attempt.js';
import type { Parts } from '../../store/parts.js';
import { PlannedDraft, type PlannedFile } from '../render/draft.js';
import type { RoomContext } from '../room-context.js';

// Every message that Roomspan posts leaves here, and is searched for here.

/** The platform may still be working on a request whose answer was lost. */
const LATE_ARRIVAL_MS = 2000;

const SentDraft = z.object({ draft: PlannedDraft.optional() });

async function openFile(media: Pick<Media, 'open'> | undefined, { src, size }: PlannedFile) {
  const file = await media?.open(src, { freshSince: 0 });
  if (file?.size === size) return file.stream;
  file?.stream.destroy();
  throw new UploadFailed('the file has changed');
}

/** Without `media`, its files are only described. */
export function toDraft(planned: PlannedDraft, media?: Pick<Media, 'open'>): Draft {
  const files = planned.files.map((file) => {
    const { src: _, ...described } = file;
    return { ...described, open: () => openFile(media, file) };
  });
  return { ...planned, files };
}

/** The half of a step that posts. `sent` holds the draft, and whatever else a later attempt needs to record it. */
export function posting(
  { account }: RoomContext,
  sent: { draft: PlannedDraft },
  media?: Pick<Media, 'open'>,
): Omit<Step<Posted | undefined>, 'record'> {
  const { client, call } = account.connection;
  const draft = toDraft(sent.draft, media);
  const postWithin = client.postWithin?.bind(client);
  return {
    post: { sent: postWithin ? '' : JSON.stringify(sent), hasFiles: draft.files.length > 0 },
    send: () => call('message.create', draft),
    sendInStore: postWithin && (({ history, afterCommit }) => postWithin(draft, history(account.name), afterCommit)),
  };
}

/** The draft that the call in doubt has sent, if it sent one. */
export function draftInDoubt({ delivery }: Attempt): PlannedDraft | undefined {
  return delivery.sent === undefined ? undefined : SentDraft.parse(JSON.parse(delivery.sent)).draft;
}

/** Searches the room for what the call in doubt may have posted. It never sends. */
export async function findPosted(
  attempt: Attempt,
  { account }: RoomContext,
  parts: Parts,
  sent: PlannedDraft,
): Promise<Posted | undefined> {
  const { client } = account.connection;
  const since = attempt.delivery.inDoubtSince;
  if (!client.findPosted || since === undefined) return undefined;
  const search = async () => {
    for (const candidate of (await client.findPosted?.(toDraft(sent), since)) ?? []) {
      // An earlier message can have the same text.
      const room = { account: account.name, channel: candidate.channel ?? sent.channel };
      if (!(await parts.find(room, candidate.id))) return candidate;
    }
    return undefined;
  };
  return (await search()) ?? attempt.wait(shortenedInTests(LATE_ARRIVAL_MS)).then(search);
}
