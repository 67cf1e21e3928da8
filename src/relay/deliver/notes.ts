import type { Headway } from '../../outbox/attempt.js';
import type { StoredMessage } from '../../store/messages.js';
import type { Transaction } from '../../store/store.js';
import type { Job } from '../job.js';
import { Cutter, lengthIn } from '../render/fit.js';
import { describeMessage } from '../render/replies.js';
import { posting } from './posting.js';

interface Note {
  kind: 'deletes' | 'reactions' | 'pins';
  /** `about` names the message by its author and its first words. */
  text(about: string): string;
}

/** Has the login say in one line what the room cannot show, unless its rules leave such changes out. */
export async function postNote(
  job: Job,
  message: StoredMessage,
  { kind, text }: Note,
  record: (transaction: Transaction) => Promise<Headway>,
): Promise<void> {
  const { attempt, account, room, rules, origins } = job;
  if (!rules.asText.has(kind)) return attempt.record(record);
  const { authorName, excerpt } = describeMessage(job, message);
  const line = [`* ${text(`${authorName}: ${excerpt}`)}`];
  const draft = {
    channel: room.channel,
    voice: await account.voice(room.channel, undefined),
    content: new Cutter(line, lengthIn(account, room.channel)).next([], [])?.content ?? line,
    files: [],
    origin: origins.of(message),
    key: `${attempt.delivery.id}-n`,
  };
  return attempt.step({ ...posting(job, draft), record });
}
