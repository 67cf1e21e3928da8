import type { Accounts } from '../../accounts/accounts.js';
import { covers, type Scope } from '../../config/server.js';
import { WEBHOOKS } from '../../events/webhooks.js';
import type { Outbox } from '../../outbox/outbox.js';
import { type Room, roomName } from '../../protocol/ids.js';
import { type RoomStatus, roomsIn, type Status, totalOf } from '../../protocol/status.js';
import type { BridgeDirectory } from './bridges.js';

/** A lane that is only slow is a problem from here on. */
const BEHIND_MINUTES = 5;

export const accountIsGone = (account: string) => `the account ${account} is no longer in the config`;

interface HealthDependencies {
  version: string;
  accounts: Accounts;
  bridgeDirectory: BridgeDirectory;
  outbox: Outbox;
  cluster?: { nodes(scope: Scope): Status['nodes']; troubleAt(room: Room): string | undefined };
}

/** Says how each account and room is, as far as a token reaches. */
export class Health {
  private readonly startedAt = Date.now();

  constructor(private readonly dependencies: HealthDependencies) {}

  async status(scope: Scope): Promise<Status> {
    const { version, accounts, bridgeDirectory, outbox, cluster } = this.dependencies;
    const lanes = (await outbox.meter.readBacklog()).filter(({ account }) => covers(scope, account));
    const sizes = new Map(lanes.map((lane) => [roomName(lane), lane]));
    const unlisted = new Map(sizes);
    const describe = (room: Room): RoomStatus => {
      const { waiting = 0, dead = 0, oldestAt } = sizes.get(roomName(room)) ?? {};
      unlisted.delete(roomName(room));
      return {
        account: room.account,
        channel_id: room.channel,
        waiting,
        oldest_waiting_at: oldestAt,
        dead_letters: dead,
        problem: this.problemOf(room, oldestAt),
      };
    };
    const bridges = bridgeDirectory.listBridges(scope).data.map(({ name, rooms }) => ({
      name,
      rooms: rooms.map(({ account, channel_id: channel, direction }) => ({
        ...describe({ account, channel }),
        direction,
      })),
    }));
    const other_rooms = [...unlisted.values()].map(describe);
    const rooms = roomsIn({ bridges, other_rooms });
    const shown = accounts.all.filter(({ name }) => covers(scope, name));
    const nodes = cluster?.nodes(scope);
    const areRoomsWell = rooms.every((room) => !room.problem && room.dead_letters === 0);
    return {
      ok: shown.every(({ isOnline }) => isOnline) && areRoomsWell && !nodes?.some(({ problem }) => problem),
      version,
      started_at: this.startedAt,
      ...totalOf(rooms),
      accounts: shown.map((account) => ({
        name: account.name,
        platform: account.config.platform,
        online: account.isOnline,
        problem: account.obstacleTo(),
        ...totalOf(rooms.filter((room) => room.account === account.name)),
      })),
      bridges,
      other_rooms,
      nodes,
    };
  }

  /** What keeps deliveries from the room, if anything does. */
  obstacleTo(room: Room): string | undefined {
    const { accounts, outbox, cluster } = this.dependencies;
    const account = accounts.get(room.account);
    if (!account && room.account !== WEBHOOKS) return accountIsGone(room.account);
    return account?.obstacleTo(room.channel) ?? outbox.failureAt(room) ?? cluster?.troubleAt(room);
  }

  private problemOf(room: Room, oldestAt: number | undefined): string | undefined {
    const isBehind = oldestAt !== undefined && Date.now() - oldestAt > BEHIND_MINUTES * 60_000;
    return this.obstacleTo(room) ?? (isBehind ? `it is more than ${BEHIND_MINUTES} minutes behind` : undefined);
  }
}
