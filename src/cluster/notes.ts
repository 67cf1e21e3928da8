import type { Journal } from '../events/journal.js';
import type { Outbox } from '../outbox/outbox.js';
import { outcomeOfRemoval } from '../relay/api/queue.js';
import type { TypingSigns } from '../relay/inbound/typing.js';
import type { Note } from '../store/notes.js';

export interface NoteRecipients {
  outbox: Outbox;
  journal: Journal;
  typing: TypingSigns;
}

/** Hands another node's note to the part that it concerns. */
export function passOn(note: Note, { outbox, journal, typing }: NoteRecipients): void {
  switch (note.of) {
    case 'work':
      if (note.channel === undefined) void outbox.wakeAccount(note.account);
      else outbox.wake({ account: note.account, channel: note.channel });
      outbox.meter.sampleSoon();
      break;
    case 'delivered':
      outbox.meter.chart(note.account, BigInt(note.delivery));
      outbox.meter.sampleSoon();
      break;
    case 'skipped':
      outbox.outcomes.tellWatchers(BigInt(note.delivery), { messages: [] });
      break;
    case 'removed':
      outbox.outcomes.tellWatchers(BigInt(note.delivery), outcomeOfRemoval(note.isDeadLetter));
      break;
    case 'events':
      journal.wakeAudiences();
      break;
    case 'typing':
      typing.show(note, note.author);
  }
}
