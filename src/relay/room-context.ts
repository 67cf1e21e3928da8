import type { Account } from '../accounts/account.js';
import type { Capabilities } from '../adapter/define.js';
import type { Room } from '../protocol/ids.js';
import type { Place } from '../protocol/resources.js';

/** The room in which something happens. */
export interface RoomContext {
  account: Account;
  room: Room;
  /** The room that bridges know it by: for a thread that is a channel, the one that it is in. */
  hub: Room;
  /** Set if it is such a thread. */
  threadName?: string;
  place: Place;
}

export async function roomContextOf(account: Account, channel: string): Promise<RoomContext> {
  const room = { account: account.name, channel };
  const place = await account.locate(channel);
  // A thread that the config names is a room of its own.
  const thread = account.rooms.isBridged(channel) ? undefined : account.connection.client.threadOf?.(channel);
  return { account, room, hub: thread ? { ...room, channel: thread.hub } : room, threadName: thread?.name, place };
}

/** For a thread that the platform has just opened in the room, and cannot be asked about yet. */
export function inThread(where: RoomContext, channel: string): RoomContext {
  const { room, place } = where;
  if (channel === room.channel) return where;
  return {
    ...where,
    room: { ...room, channel },
    place: { ...place, channel: { id: channel, type: 0, parent_id: room.channel } },
  };
}

/** The adapter's capabilities, with the limits that the server has told for this room. */
export function capabilitiesIn({ account, room }: RoomContext): Capabilities {
  const { capabilities } = account;
  const { length, files } = capabilities;
  const told = account.connection.client.limits?.(room.channel);
  if (!told) return capabilities;
  return {
    ...capabilities,
    length: length && { ...length, max: told.length ?? length.max },
    files: files && {
      ...files,
      maxBytes: told.fileBytes ?? files.maxBytes,
      perMessage: told.filesPerMessage ?? files.perMessage,
    },
  };
}

/** The room that bridges know a message's original by. */
export function hubOf({ account, channel, thread }: Room & { thread?: { hub: string } }): Room {
  return { account, channel: thread?.hub ?? channel };
}
