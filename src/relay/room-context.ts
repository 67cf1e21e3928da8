import type { Account } from '../accounts/account.js';
import type { Room } from '../protocol/ids.js';
import type { Place } from '../protocol/resources.js';
import type { StoredMessage } from '../store/messages.js';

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

export function hubOf({ account, channel, thread }: StoredMessage): Room {
  return { account, channel: thread?.hub ?? channel };
}
