import { z } from 'zod';
import { ChannelType, type Entry, Id, type Place, Refused, sha256, type TreeMessage } from '../../src/kit/index.js';
import type { Fields, Settings } from './settings.js';

const Mapping = z.record(z.string(), z.unknown());
const Given = Id.pipe(z.string().min(1));

/** `position` is the server's date in seconds, read as if it were UTC. */
export interface RoomEntry extends Entry {
  text: string;
  message: TreeMessage;
}

function valueAt(item: unknown, path: string): unknown {
  return path.split('.').reduce((value, key) => Mapping.safeParse(value).data?.[key], item);
}

const textAt = (item: unknown, path: string) => Given.safeParse(valueAt(item, path)).data;

export function dateOf(seconds: bigint): string {
  return new Date(Number(seconds) * 1000).toISOString().slice(0, 19).replace('T', ' ');
}

function secondsIn(date: string | undefined): bigint | undefined {
  const ms = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/.test(date ?? '') ? Date.parse(`${date?.replace(' ', 'T')}Z`) : -1;
  return ms >= 0 ? BigInt(ms / 1000) : undefined;
}

/** Within one second, ids that count tell the order. */
export function byAge(a: RoomEntry, b: RoomEntry): number {
  const areCounted = /^\d+$/.test(a.id) && /^\d+$/.test(b.id);
  return Number(a.position - b.position || (areCounted ? BigInt(a.id) - BigInt(b.id) : 0n));
}

/** Reads one answer. `faults` has the key in `fields` at which each of the other items failed. */
export function readMessages(items: unknown[], { fields, login, utc_offset }: Settings, ownId: string | undefined) {
  const twins = new Map<string, number>();
  const read = (item: unknown): RoomEntry | keyof Fields => {
    const [userId, name] = [textAt(item, fields.user_id), textAt(item, fields.login)];
    const text = Id.safeParse(valueAt(item, fields.text)).data;
    const position = secondsIn(textAt(item, fields.date));
    const author = userId ?? name;
    if (text === undefined) return 'text';
    if (position === undefined) return 'date';
    if (author === undefined) return 'login';
    const hasIds = userId !== undefined && ownId !== undefined;
    if (!hasIds && name === undefined)
      throw new Refused(
        'bad_request',
        "Roomspan cannot tell its own messages from others'; set user_id or fields.login",
      );
    const isSilent = hasIds ? userId === ownId : name === login;
    const hash = sha256(JSON.stringify([author, `${position}`, text])).toString('hex', 0, 12);
    twins.set(hash, (twins.get(hash) ?? 0) + 1);
    const id = textAt(item, fields.id) ?? `${hash}-${twins.get(hash)}`;
    const user = isSilent ? { id: login, name: login } : { id: author, name };
    const message = { id, user, content: [text], createdAt: Number(position) * 1000 - utc_offset };
    return { id, position, isSilent, text, message, toEvent: async () => ({ message }) };
  };
  const all = items.map(read);
  return {
    entries: all.filter((entry) => typeof entry !== 'string'),
    faults: all.filter((entry) => typeof entry === 'string'),
  };
}

/** A room is both a guild and its only channel. */
export function readRooms(items: unknown[], fields: Fields): Required<Place>[] {
  return items.flatMap((item) => {
    const [id, name] = [textAt(item, fields.room_id), textAt(item, fields.room_name)];
    return id ? { channel: { id, name, type: ChannelType.text }, guild: { id, name } } : [];
  });
}
