import { EventEmitter, once } from 'node:events';
import { MatrixError, type Room } from './rooms.js';

interface Entry {
  room: Room;
  /** The event's place in its room, or for an ephemeral one that of the room's latest. */
  index: number;
  ephemeral?: object;
}

const membershipAt = (room: Room, user: string, index: number) =>
  room.events.slice(0, index + 1).findLast(({ type, state_key }) => type === 'm.room.member' && state_key === user)
    ?.content.membership;

/** All rooms' events in one order, as `/sync` hands them out. */
export class Stream {
  private readonly entries: Entry[] = [];
  private readonly news = new EventEmitter().setMaxListeners(0);

  add(room: Room, ephemeral?: object): void {
    this.entries.push({ room, index: room.events.length - 1, ephemeral });
    this.news.emit('entry');
  }

  async sync(user: string, { since, timeout = '0', filter = '{}' }: any) {
    if (since !== undefined && !/^s\d+$/.test(since)) throw new MatrixError(400, 'M_UNKNOWN', 'Invalid stream token');
    const limit = JSON.parse(filter).room?.timeline?.limit ?? 10;
    const signal = AbortSignal.timeout(Number(timeout));
    for (;;) {
      const rooms = this.changes(user, Number(since?.slice(1) ?? 0), limit);
      const isEmpty = Object.keys(rooms).length === 0;
      if (!isEmpty || signal.aborted) return { next_batch: `s${this.entries.length}`, ...(!isEmpty && { rooms }) };
      await once(this.news, 'entry', { signal }).catch(() => {});
    }
  }

  private changes(user: string, from: number, limit: number) {
    const rooms: Record<string, Record<string, object>> = {};
    const fresh = this.entries.slice(from);
    for (const room of new Set(fresh.map((entry) => entry.room))) {
      const own = fresh.filter((entry) => entry.room === room);
      const first = own.find(({ ephemeral }) => !ephemeral)?.index ?? room.events.length;
      const [before, now] = [membershipAt(room, user, first - 1), room.member(user)?.membership];
      const last = room.events.indexOf(room.stateEvent('m.room.member', user));
      const put = (section: string, content: object) => {
        rooms[section] = { ...rooms[section], [room.id]: content };
      };
      const timeline = (start: number, end?: number) => {
        const events = room.events
          .slice(start, end)
          .map((event) => ({ ...room.served(event, user), room_id: undefined }));
        return { events: events.slice(-limit), limited: events.length > limit || start < first };
      };
      if (now === 'join') {
        const ephemeral = { events: own.flatMap((entry) => entry.ephemeral ?? []).slice(-1) };
        // A newly joined room comes with what was said before.
        put('join', { timeline: timeline(before === 'join' ? first : 0), ephemeral });
      } else if (now === 'invite' && last >= first) {
        const shown = [room.stateEvent('m.room.name') ?? [], room.events[last]].flat();
        const events = shown.map(({ type, state_key, sender, content }) => ({ type, state_key, sender, content }));
        put('invite', { invite_state: { events } });
      } else if (before === 'join') put('leave', { timeline: timeline(first, last + 1) });
    }
    return rooms;
  }
}
