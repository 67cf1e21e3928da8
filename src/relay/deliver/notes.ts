import type { Attempt, Recorded } from '../../outbox/attempt.js';
import { timeOfSnowflake } from '../../protocol/ids.js';
import type { Parts } from '../../store/parts.js';
import type { Transaction } from '../../store/store.js';
import type { PlannedDraft } from '../render/draft.js';
import { Cutter } from '../render/fit.js';
import { capabilitiesIn, type RoomContext } from '../room-context.js';
import type { MessageView } from '../routing/view.js';
import { draftInDoubt, findPosted, posting } from './post.js';

type Recording = (transaction: Transaction) => Promise<Recorded>;

interface Note {
  kind: 'deletes' | 'reactions' | 'pins';
  /** `about` names the message by its author and its first words. */
  text(about: string): string;
}

/** One line from the login itself. */
export async function draftOfLine(attempt: Attempt, where: RoomContext, line: string, origin: PlannedDraft['origin']) {
  const { channel } = where.room;
  const content = new Cutter([line], capabilitiesIn(where).length).next([], [])?.content ?? [line];
  const voice = await where.account.voice(channel, undefined);
  return { channel, voice, content, files: [], origin, key: `${attempt.delivery.id}-n` } satisfies PlannedDraft;
}

/** Says in one line what a room cannot show: a deletion, a reaction or a pin. */
export class Notes {
  constructor(private readonly parts: Parts) {}

  /** `record` also runs where the room's rules leave the line out. */
  async post(attempt: Attempt, where: RoomContext, view: MessageView, note: Note, record: Recording): Promise<void> {
    const { delivery } = attempt;
    const { asText, maxAgeMs } = view.rules;
    const isExpired = note.kind !== 'deletes' && Date.now() - timeOfSnowflake(delivery.id) > maxAgeMs;
    if (!asText.has(note.kind) || isExpired) return attempt.record(record);
    const { authorName, excerpt } = view.summary();
    const about = authorName === undefined ? 'a message' : `${authorName}: ${excerpt}`;
    const draft = await draftOfLine(attempt, where, `* ${note.text(about)}`, view.origin);
    // A doubt from before format 6 has no record of what left.
    const sent = delivery.sent === undefined ? draft : draftInDoubt(attempt);
    if (sent && (await findPosted(attempt, where, this.parts, sent))) return attempt.recordFound(record);
    return attempt.step({
      ...posting(where, { draft }),
      isCurrent: (transaction) => view.isCurrent(transaction),
      record,
    });
  }
}
