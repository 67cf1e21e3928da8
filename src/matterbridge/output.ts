import { stringify } from 'yaml';
import { envLine } from '../config/env-file.js';
import { SetupError } from '../protocol/errors.js';
import { unusedName } from './accounts.js';
import type { Room } from './bridges.js';
import { Secret, type Settings } from './protocols.js';

interface Leaves {
  secret(secret: Secret, path: string[]): string;
  scalar(value: unknown): unknown;
}

/** Settings as plain data, without what is unset or empty. */
export function plain(value: unknown, leaves: Leaves, path: string[] = []): unknown {
  if (value instanceof Secret) return leaves.secret(value, path);
  if (typeof value !== 'object' || value === null) return value === undefined ? undefined : leaves.scalar(value);
  const entries = [...(value instanceof Map ? value : Object.entries(value))]
    .map(([key, inner]): [string, unknown] => [key, plain(inner, leaves, [...path, key])])
    .filter(([, inner]) => inner !== undefined);
  if (entries.length === 0) return undefined;
  return Array.isArray(value) ? entries.map(([, inner]) => inner) : Object.fromEntries(entries);
}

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

/** The config's text, and the lines to add to a `.env` that has `variables`. None of those is changed. */
export function write(
  { accounts, bridges }: { accounts: Map<string, Settings>; bridges: Map<string, Room[]> },
  variables: ReadonlyMap<string, string>,
): { config: string; env: string[] } {
  const known = new Map(variables);
  const env: string[] = [];
  const secret = ({ value }: Secret, [, ...path]: string[]) => {
    const wanted = path
      .join('_')
      .replace(/\W+/g, '_')
      .replace(/_+/g, '_')
      .replace(/^(?=\d)/, '_')
      .toUpperCase();
    const name = unusedName(wanted, (name) => (known.get(name) ?? value) !== value, '_');
    const line = envLine(name, value);
    if (!line) throw new SetupError(`${path.join('.')}: this secret cannot stand on one line of .env`);
    if (!known.has(name)) env.push(line);
    known.set(name, value);
    return `\${${name}}`;
  };
  // Every value is read as text, so digits need no quotes, but what looks like a variable has to be escaped.
  const scalar = (value: unknown) => String(value).replace(/\$\{[^{}\n]*\}/g, '$$$&');
  const data = { accounts, bridges: new Map([...bridges].map(([name, rooms]) => [name, bridgeOf(rooms)])) };
  const options = { schema: 'failsafe', customTags: ['null' as const], lineWidth: 0, aliasDuplicateObjects: false };
  return { config: stringify(plain(data, { secret, scalar }), options), env };
}
