import type { Accounts } from '../accounts/accounts.js';
import type { BridgeConfig } from '../config/bridges.js';
import type { Outbox } from '../outbox/outbox.js';
import { type Room, roomName } from '../protocol/ids.js';
import type { StoredMessage } from '../store/messages.js';
import type { Transaction } from '../store/store.js';
import { type Task, writeTask } from './tasks.js';

interface Change {
  content: string;
  revision: number;
  /** By the clock of the original's platform. */
  at?: number;
}

/** Which rooms get a copy. Copies are never passed on, so bridges that share a room do not merge. */
export class Routes {
  /** Both sides are named as the config names them. */
  private readonly targets = new Map<string, Room[]>();

  constructor(
    bridges: BridgeConfig[],
    private readonly accounts: Accounts,
    private readonly outbox: Outbox,
  ) {
    for (const { rooms } of bridges) {
      const written = rooms.filter((room) => room.direction !== 'in');
      for (const source of rooms.filter((room) => room.direction !== 'out')) {
        this.targets.set(roomName(source), [...(this.targets.get(roomName(source)) ?? []), ...written]);
      }
    }
  }

  targetsOf(source: Room): Room[] {
    const found = new Map<string, Room>();
    for (const name of this.accounts.get(source.account)?.rooms.namesOf(source.channel) ?? []) {
      for (const { account, channel } of this.targets.get(roomName({ account: source.account, channel: name })) ?? []) {
        const room = { account, channel: this.accounts.get(account)?.rooms.channelOf(channel) ?? channel };
        found.set(roomName(room), room);
      }
    }
    found.delete(roomName(source));
    return [...found.values()];
  }

  /** Stores the task for every room that `source` is bridged to. */
  fanOut(transaction: Transaction, source: Room, messageId: bigint, task: Task): Promise<void> {
    return this.enqueue(transaction, this.targetsOf(source), messageId, task);
  }

  /** Has the message copied from `source`, as it reads now. A room that has it already gets no second copy. */
  async spread(transaction: Transaction, source: Room, messageId: bigint): Promise<void> {
    if (this.targetsOf(source).length === 0) return;
    const message = await transaction.messages.get(messageId);
    if (!message || message.deleted) return;
    const { content, revision } = message;
    await this.fanOut(transaction, source, messageId, { action: 'create', content, revision: revision || undefined });
  }

  /** `from` shows the change already. One that is not newer than the stored message is dropped. */
  async revise(transaction: Transaction, from: Room | undefined, messageId: bigint, change: Change): Promise<void> {
    const { content, revision, at = Date.now() } = change;
    const message = await transaction.messages.get(messageId);
    if (!message || revision <= message.revision) return;
    if (!(await transaction.messages.revise(messageId, content, revision, at))) return;
    const rooms = await this.reachOf(transaction, message, from);
    await this.enqueue(transaction, rooms, messageId, { action: 'update', content, revision });
  }

  async retract(transaction: Transaction, from: Room, message: StoredMessage): Promise<void> {
    if (!(await transaction.messages.markDeleted(message.id))) return;
    const rooms = await this.reachOf(transaction, message, from);
    // What Roomspan posted can have further parts in the room where one was removed.
    const remaining = (await transaction.parts.of(message.id, from)).some((part) => part.voice && !part.removed);
    await this.enqueue(transaction, remaining ? [...rooms, from] : rooms, message.id, { action: 'delete' });
  }

  /** The rooms in which Roomspan may have posted the message, by whichever ways it came in. */
  private async reachOf(transaction: Transaction, message: StoredMessage, except: Room | undefined): Promise<Room[]> {
    const entrances = [
      { ...message, posted: message.source !== 'platform' },
      ...(await transaction.entrances.of(message.id)),
    ];
    const all = entrances.flatMap((entrance) => [...this.targetsOf(entrance), ...(entrance.posted ? [entrance] : [])]);
    const rooms = new Map(all.map(({ account, channel }) => [roomName({ account, channel }), { account, channel }]));
    if (except) rooms.delete(roomName(except));
    return [...rooms.values()];
  }

  private async enqueue(transaction: Transaction, rooms: Room[], messageId: bigint, task: Task): Promise<void> {
    const stored = writeTask(task);
    for (const room of rooms) await this.outbox.add(transaction, room, messageId, stored);
  }
}
