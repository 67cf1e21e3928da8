import type { Removal } from '../../adapter/contract.js';
import { unlessRefused } from '../../base/failures.js';
import type { Attempt, Recorded } from '../../outbox/attempt.js';
import type { Part, Parts } from '../../store/parts.js';
import type { Transaction } from '../../store/store.js';
import type { Announcer } from '../announcer.js';
import { beganIn } from '../authors.js';
import type { RoomContext } from '../room-context.js';
import type { Router } from '../routing/router.js';
import type { MessageView } from '../routing/view.js';
import { type DeleteTask, isAddressed } from '../tasks.js';
import type { Notes } from './notes.js';

function callDelete(attempt: Attempt, { account, room }: RoomContext, removal: Omit<Removal, 'channel' | 'key'>) {
  const key = `${attempt.delivery.id}-x`;
  return account.connection.call('message.delete', { ...removal, channel: room.channel, key });
}

/** A part that is already gone counts as removed. */
export function removePart(
  attempt: Attempt,
  where: RoomContext,
  { platformId: messageId, voice: voiceId }: Part,
  record: (transaction: Transaction) => Promise<Recorded>,
  origin?: Removal['origin'],
): Promise<void> {
  return attempt.step({
    send: () => unlessRefused(callDelete(attempt, where, { messageId, voiceId, origin }), 'not_found'),
    record: async (transaction) => {
      await transaction.parts.markRemoved(where.room, messageId);
      return record(transaction);
    },
  });
}

/** Takes a message out of a room. */
export class Deleter {
  constructor(
    private readonly parts: Parts,
    private readonly router: Router,
    private readonly announcer: Announcer,
    private readonly notes: Notes,
  ) {}

  async delete(attempt: Attempt, where: RoomContext, view: MessageView, task: DeleteTask): Promise<void> {
    const { router, announcer } = this;
    const { account, room, hub } = where;
    const message = view.facts;
    // Only the Roomspan where a message began can say that it is gone everywhere.
    const isOwn = beganIn(room, message) && message.origin === undefined;
    const withOriginal = isAddressed(task) && !isOwn && router.deletesOriginal(hub, message);
    const retracts = isAddressed(task) && (task.via !== undefined || isOwn || withOriginal);
    const isRetracted = retracts || message.deleted;
    const all = await this.parts.of(message.id, room);
    const parts = all.filter((part) => isAddressed(task) || task.original || part.voice !== undefined);
    const record = async (transaction: Transaction) => {
      for (const { platformId } of parts) await transaction.parts.markRemoved(room, platformId);
      if (retracts) await router.retract(transaction, where, message, withOriginal);
      if (message.deleted) await router.eraseIn(transaction, message.id, room);
      if (parts[0]) await announcer.removal(transaction, where, parts[0], { id: message.id, deleted: isRetracted });
      return { done: [] };
    };
    const shown = parts.filter(({ removed }) => !removed);
    if (!account.carries('message.delete') && shown.length > 0) {
      const text = () => `A message by ${view.author.name} was deleted`;
      return this.notes.post(attempt, where, view, { kind: 'deletes', text }, record);
    }
    const origin = isRetracted ? { ...view.origin, retracted: true } : undefined;
    // The id map knows which parts are gone, so the progress only says that something was sent.
    for (const part of shown) await removePart(attempt, where, part, async () => ({ progress: '[]' }), origin);
    await attempt.record(record);
  }

  /** Removes a message that the id map does not know. If it does not exist, the caller is told. */
  deleteUnmapped(attempt: Attempt, where: RoomContext, messageId: string): Promise<void> {
    const remove = () => callDelete(attempt, where, { messageId });
    return attempt.step({
      // An attempt in doubt may be what removed it.
      send: attempt.delivery.inDoubtSince === undefined ? remove : () => unlessRefused(remove(), 'not_found'),
      record: async (transaction) => {
        await this.announcer.deleted(transaction, where, { messageId });
        return { done: [] };
      },
    });
  }
}
