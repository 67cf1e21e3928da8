import type { Accounts } from '../accounts/accounts.js';
import type { BridgeConfig } from '../config/bridges.js';
import type { Outbox } from '../outbox/outbox.js';
import { type Room, roomName } from '../protocol/ids.js';
import type { Transaction } from '../store/store.js';
import { type Task, writeTask } from './tasks.js';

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

  /** Stores the task for every room that the original's room is bridged to. */
  async fanOut(transaction: Transaction, message: Room & { id: bigint }, task: Task): Promise<void> {
    const stored = writeTask(task);
    for (const room of this.targetsOf(message)) await this.outbox.add(transaction, room, message.id, stored);
  }

  async revise(transaction: Transaction, message: Room & { id: bigint }, content: string, at: number): Promise<void> {
    if (!(await transaction.messages.revise(message.id, content, at))) return;
    await this.fanOut(transaction, message, { action: 'update', content });
  }

  async retract(transaction: Transaction, message: Room & { id: bigint }): Promise<void> {
    if (!(await transaction.messages.markDeleted(message.id))) return;
    await this.fanOut(transaction, message, { action: 'delete' });
    // An original that the API posted can have further parts in its own room.
    const remaining = (await transaction.parts.of(message.id, message)).some((part) => !part.removed);
    if (remaining) await this.outbox.add(transaction, message, message.id, writeTask({ action: 'delete' }));
  }
}
