import { plain, writeConfig } from '../config/write.js';
import type { Room } from './bridges.js';
import type { Settings } from './protocols.js';

/** What all of a bridge's rooms have alike stands once, on the bridge. */
function bridgeOf(rooms: Room[]): Settings {
  const asText = (value: unknown) => JSON.stringify(value);
  const isShared = ([key, value]: [string, unknown]) =>
    !['room', 'direction'].includes(key) &&
    rooms.length > 1 &&
    rooms.every((room) => asText(room[key]) === asText(value));
  const shared = Object.fromEntries(Object.entries(rooms[0] ?? {}).filter(isShared));
  const brief = ({ room, ...rest }: Room) => {
    const own = Object.entries(rest).filter(
      ([key, value]) => !(key in shared) && !(key === 'direction' && value === 'both'),
    );
    const kept = Object.fromEntries(own);
    return plain(kept, { secret: String, scalar: String }) ? { room, ...kept } : room;
  };
  return { ...shared, rooms: rooms.map(brief) };
}

export function write(
  { accounts, bridges }: { accounts: Map<string, Settings>; bridges: Map<string, Room[]> },
  variables: ReadonlyMap<string, string>,
): { config: string; env: string[] } {
  const data = { accounts, bridges: new Map([...bridges].map(([name, rooms]) => [name, bridgeOf(rooms)])) };
  return writeConfig(data, variables);
}
