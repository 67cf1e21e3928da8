import { z } from 'zod';
import { section, setting, shorthand } from '../adapter/settings.js';
import { suggest } from '../adapter/suggest.js';
import { type Room, roomName } from '../protocol/ids.js';
import type { AccountConfig } from './accounts.js';
import type { Checker } from './checker.js';
import { combineRules, RULES, type Rules } from './rules.js';

const Bridge = section({
  rooms: z
    .array(
      shorthand('room', { room: setting.text, direction: z.enum(['both', 'in', 'out']).default('both'), ...RULES }),
    )
    .min(1, 'must list at least one room'),
  ...RULES,
});

export interface BridgedRoom extends Room {
  direction: 'both' | 'in' | 'out';
  rules: Rules;
}

export interface BridgeConfig {
  name: string;
  /** A `channel` here is as the file wrote it, and may be an alias. */
  rooms: BridgedRoom[];
}

/** An account with faults of its own is present as undefined, so that its rooms raise no second complaint. */
type AccountsByName = ReadonlyMap<string, AccountConfig | undefined>;

function faultOf({ account: name, channel }: Room, accounts: AccountsByName): string | undefined {
  if (!accounts.has(name)) return `unknown account "${name}"${suggest(name, [...accounts.keys()])}`;
  const configured = accounts.get(name)?.configured;
  const fault = configured?.checkRoom(channel);
  return fault && `${fault}${configured?.rooms ? suggest(channel, configured.rooms) : ''}`;
}

export function readBridges(checker: Checker, entries: Record<string, unknown>, accounts: AccountsByName) {
  const reachedThrough = new Map<string, string>();
  // Each of two accounts in one room would take the other's copies for new messages, without end.
  const secondAccountFault = ({ account, channel }: Room) => {
    const adapter = accounts.get(account)?.adapter;
    if (!adapter?.capabilities.globalRooms) return undefined;
    const first = reachedThrough.get(`${adapter.name}/${channel}`) ?? account;
    reachedThrough.set(`${adapter.name}/${channel}`, first);
    return first === account ? undefined : `this room is already bridged through the account "${first}"`;
  };

  return Object.entries(entries).map(([name, value]): BridgeConfig => {
    const rooms = new Map<string, BridgedRoom>();
    const { rooms: listed = [], ...shared } = checker.parse(Bridge, value, ['bridges', name]) ?? {};
    for (const [index, { room: written, direction, ...own }] of listed.entries()) {
      const [, account = '', channel = ''] = /^([^/]+?)\s*\/\s*(.+)$/.exec(written) ?? [];
      const room = { account, channel, direction, rules: combineRules(shared, own) };
      const fault =
        (channel ? undefined : `"${written}" is not of the form account/channel`) ??
        (rooms.has(roomName(room)) ? `"${written}" is listed twice in this bridge` : undefined) ??
        faultOf(room, accounts) ??
        secondAccountFault(room);
      if (fault) checker.report(['bridges', name, 'rooms', index], fault);
      else rooms.set(roomName(room), room);
    }
    return { name, rooms: [...rooms.values()] };
  });
}
