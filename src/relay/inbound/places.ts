import type { Account } from '../../accounts/account.js';
import { roomName } from '../../protocol/ids.js';
import { type RoomContext, roomContextOf } from '../room-context.js';

/** Asks the accounts where their channels are. Events that come while a platform is being asked share its answer. */
export class Places {
  private readonly pending = new Map<string, Promise<RoomContext>>();

  async locate(account: Account, channels: string[]): Promise<Map<string, RoomContext>> {
    const located = await Promise.all(channels.map((channel) => this.locateOne(account, channel)));
    // A reload can have replaced the account since the question was put.
    return new Map(located.map((where) => [where.room.channel, { ...where, account }]));
  }

  private locateOne(account: Account, channel: string): Promise<RoomContext> {
    const name = roomName({ account: account.name, channel });
    const lookup = this.pending.get(name) ?? roomContextOf(account, channel).finally(() => this.pending.delete(name));
    this.pending.set(name, lookup);
    return lookup;
  }
}
