import { z } from 'zod';
import { suggest } from '../base/suggest.js';
import { section, setting, shorthand } from '../kit/schemas/settings.js';
import { type Room, roomName } from '../protocol/ids.js';
import type { AccountConfig } from './accounts.js';
import type { Checker } from './checker.js';
import { combineRules, RULES, type Rules } from './rules.js';

export const Bridge = section({
  rooms: z
    .array(
      shorthand('room', {
        room: setting.text.describe('The room, as `account/channel`.'),
        direction: z
          .enum(['both', 'in', 'out'])
          .default('both')
          .describe('With `in`, Roomspan only reads from the room. With `out`, it only posts there.'),
        ...RULES,
      }),
    )
    .min(1, 'must list at least one room')
    .describe("The bridge's rooms. Each is `account/channel`, or a section that can have rules of its own."),
  ...RULES,
});

export interface BridgedRoom extends Room {
  direction: 'both' | 'in' | 'out';
  /** The config asks for both directions, and the platform has only one. */
  isNarrowed?: true;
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
  const heir = accounts.has(name) ? undefined : [...accounts.values()].find((one) => one?.formerly.includes(name));
  if (heir) return `the account "${name}" is called "${heir.name}" now`;
  if (!accounts.has(name)) return `unknown account "${name}"${suggest(name, [...accounts.keys()])}`;
  const configured = accounts.get(name)?.configured;
  const fault = configured?.checkRoom(channel);
  return fault && `${fault}${configured?.rooms ? suggest(channel, configured.rooms) : ''}`;
}

/** The one way in which a room of this account can be used, if there is only one, and why. */
export function onlyWayOf({ adapter }: AccountConfig): { direction: 'in' | 'out'; reason: string } | undefined {
  const { name, features, capabilities } = adapter;
  if (!features.includes('message.create'))
    return { direction: 'in', reason: `${name} is read-only: it has no way to send` };
  return capabilities.receives === false
    ? { direction: 'out', reason: `${name} is send-only: it has no way to receive` }
    : undefined;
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
      const settings = accounts.get(account);
      const only = settings && onlyWayOf(settings);
      const isNarrowed = (only && direction === 'both') || undefined;
      const room = {
        account,
        channel,
        direction: only?.direction ?? direction,
        isNarrowed,
        rules: combineRules(shared, own),
      };
      const fault =
        (channel ? undefined : `"${written}" is not of the form account/channel`) ??
        (rooms.has(roomName(room)) ? `"${written}" is listed twice in this bridge` : undefined) ??
        faultOf(room, accounts) ??
        (only && !isNarrowed && direction !== only.direction
          ? `${only.reason}, so direction can only be ${only.direction}`
          : undefined) ??
        secondAccountFault(room);
      if (fault) checker.report(['bridges', name, 'rooms', index], fault);
      else rooms.set(roomName(room), room);
    }
    return { name, rooms: [...rooms.values()] };
  });
}
