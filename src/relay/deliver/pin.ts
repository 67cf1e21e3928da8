import { isRefusal } from '../../base/failures.js';
import type { Attempt } from '../../outbox/attempt.js';
import type { Parts } from '../../store/parts.js';
import type { Transaction } from '../../store/store.js';
import type { Announcer } from '../announcer.js';
import type { RoomContext } from '../room-context.js';
import type { MessageView } from '../routing/view.js';
import type { PinTask } from '../tasks.js';
import type { Notes } from './notes.js';

/** Brings a room to a message's latest state of being pinned, so that rooms agree however their changes have crossed. */
export class Pinner {
  constructor(
    private readonly parts: Parts,
    private readonly announcer: Announcer,
    private readonly notes: Notes,
  ) {}

  async pin(attempt: Attempt, where: RoomContext, view: MessageView, { by }: PinTask): Promise<void> {
    const { account, room } = where;
    const { id, pinned, pinnedAt, deleted } = view.facts;
    const shown = (await this.parts.of(id, room)).filter(({ removed }) => !removed);
    const part = shown.find((other) => other.pinned) ?? shown[0];
    // A call in doubt may have changed the room, whatever the id map says.
    const method = pinned ? 'pin.create' : 'pin.delete';
    const mayDiffer = attempt.delivery.inDoubtSince !== undefined && account.carries(method);
    if (!part || deleted || (part.pinned === pinned && !mayDiffer)) return attempt.finish();
    const record = async (transaction: Transaction) => {
      await transaction.parts.setPinned(room, part.platformId, pinned);
      if (part.pinned !== pinned) await this.announcer.pin(transaction, where, part.platformId, view.facts);
      return { done: [] };
    };
    const _roomspan = { id: view.origin.id, revision: pinnedAt };
    const send = () =>
      account.connection.call(method, { channel_id: room.channel, message_id: part.platformId, _roomspan });
    try {
      if (account.carries(method)) return await attempt.step({ send, record });
    } catch (error) {
      // Pinning takes a right that few bots are given.
      if (!isRefusal(error)) throw error;
      if (part.pinned === pinned) return attempt.finish();
    }
    const text = (about: string) => `${by ?? 'Someone'} ${pinned ? 'pinned' : 'unpinned'} ${about}`;
    // A room that has pins keeps the state that it really has, or its next report would read as a change.
    const recordNote = account.carries(method) ? async () => ({ done: [] }) : record;
    return this.notes.post(attempt, where, view, { kind: 'pins', text }, recordNote);
  }
}
