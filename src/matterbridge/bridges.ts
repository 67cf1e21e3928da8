import type { Account } from './accounts.js';
import type { Gateway } from './gateways.js';
import { reportLeftovers } from './leftovers.js';
import type { Settings } from './protocols.js';
import type { Report } from './report.js';
import { rulesOf } from './rules.js';

const LONGEST_LABEL = 50;
const READ = ['label', 'ignore', 'replace', 'replace_names'];

export type Room = Settings & { room: string; direction: string };

/** A gateway's rooms, each with the rules that matter in its direction. */
export function roomsOf(gateway: Gateway, accounts: ReadonlyMap<string, Account | undefined>, report: Report): Room[] {
  const { name, where, members } = gateway;
  const uses = (word: string) =>
    members.some(({ account }) => accounts.get(account)?.table.text('RemoteNickFormat')?.includes(`{${word}}`));
  const place = { gateway: name, hasLabels: uses('LABEL') };
  const rooms = new Map<string, Room>();
  for (const { account: written, channel, direction, options } of members) {
    const account = accounts.get(written);
    if (!account) {
      const cause = accounts.has(written) ? 'its account is not carried over' : 'the file has no such account';
      report.add('lost', where, `${channel} on ${written}, since ${cause}`);
      continue;
    }
    const room = `${account.name}/${account.room({ channel, gateway: name, key: () => options?.text('key') })}`;
    if (options) reportLeftovers(options, report, `${where}, ${written}`);
    const own = account.table.text('Label');
    const label = (place.hasLabels ? own : uses('CHANNEL') ? channel : undefined)?.slice(0, LONGEST_LABEL);
    if (place.hasLabels && !own) report.add('changed', account.table.path, 'without Label, {LABEL} is its name');
    const isBoth = (rooms.get(room)?.direction ?? direction) !== direction;
    rooms.set(room, { room, direction: isBoth ? 'both' : direction, label, ...rulesOf(account.table, place, report) });
  }
  return [...rooms.values()].map(({ room, direction, ...rules }) => {
    const matters = (key: string) => direction !== (READ.includes(key) ? 'out' : 'in');
    return { room, direction, ...Object.fromEntries(Object.entries(rules).filter(([key]) => matters(key))) };
  });
}
