import type { Accounts } from '../../accounts/accounts.js';
import type { BridgeConfig } from '../../config/bridges.js';
import { covers, type Scope } from '../../config/server.js';
import { ApiError } from '../../protocol/errors.js';
import { type Room, roomName } from '../../protocol/ids.js';
import type { Result } from '../../protocol/methods.js';
import type { RoomAddress } from '../../protocol/resources.js';
import type { Tables } from '../../store/store.js';
import { beganIn } from '../authors.js';

/** Tells callers what is bridged to what, as far as their token reaches. */
export class BridgeDirectory {
  constructor(
    public bridges: BridgeConfig[],
    private readonly accounts: Accounts,
    private readonly tables: Tables,
  ) {}

  listBridges(scope: Scope): Result<'bridge.list'> {
    const data = this.bridges.map(({ name, rooms }) => ({
      name,
      rooms: rooms.flatMap((room) =>
        this.addressOf(room, scope).map((address) => ({ ...address, direction: room.direction })),
      ),
    }));
    return { data: data.filter(({ rooms }) => rooms.length > 0) };
  }

  async listCopies(room: Room, platformId: string, scope: Scope): Promise<Result<'message.copies'>> {
    const part = await this.tables.parts.find(room, platformId);
    const message = part && (await this.tables.messages.get(part.messageId));
    if (!message || message.deleted)
      throw new ApiError('not_found', 'Roomspan knows no message with that id in this room');
    const rooms = new Map<string, { room: Room; ids: string[] }>();
    for (const found of await this.tables.parts.everywhere(message.id)) {
      if (found.removed) continue;
      const entry = rooms.get(roomName(found)) ?? { room: found, ids: [] };
      rooms.set(roomName(found), entry);
      entry.ids.push(found.platformId);
    }
    const data = [...rooms.values()].flatMap(({ room, ids }) =>
      this.addressOf(room, scope).map((address) => ({
        ...address,
        message_ids: ids,
        is_original: beganIn(room, message),
      })),
    );
    return { data: data.sort((a, b) => Number(b.is_original) - Number(a.is_original)) };
  }

  /** Empty if the caller may not know of the room. */
  private addressOf({ account: name, channel }: Room, scope: Scope): RoomAddress[] {
    const account = covers(scope, name) ? this.accounts.get(name) : undefined;
    if (!account) return [];
    const { config, user, rooms } = account;
    return [{ account: name, platform: config.platform, user_id: user?.id, channel_id: rooms.channelOf(channel) }];
  }
}
