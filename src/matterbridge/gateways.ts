import { reportLeftovers } from './leftovers.js';
import type { Report } from './report.js';
import type { Table } from './table.js';

export interface Member {
  /** As in `irc.libera`, in lower case. */
  account: string;
  channel: string;
  direction: 'in' | 'out' | 'both';
  options?: Table;
}

export interface Gateway {
  name: string;
  /** Where it stands in the file, for the report. */
  where: string;
  members: Member[];
}

const DIRECTIONS = { in: 'in', inout: 'both', out: 'out' } as const;

function membersOf(gateway: Table, where: string, report: Report): Member[] {
  return Object.entries(DIRECTIONS).flatMap(([key, direction]) =>
    gateway.tables(key).map((entry) => {
      const [account = '', channel = ''] = [entry.text('account'), entry.text('channel')].map((text) => text?.trim());
      const options = entry.table('options');
      reportLeftovers(entry, report, `${where}, ${account}`);
      return { account: account.toLowerCase(), channel, direction, options };
    }),
  );
}

/** The enabled gateways. One for channels of the same name becomes one for each channel. */
export function readGateways(root: Table, report: Report): Gateway[] {
  return ['gateway', 'samechannelgateway'].flatMap((kind) =>
    root.tables(kind).flatMap((table, index): Gateway[] => {
      const name = table.text('name') ?? `${kind}${index + 1}`;
      const where = `${kind} "${name}"`;
      if (!table.flag('enable')) {
        report.add('lost', where, 'it lacks enable=true, so matterbridge does not run it either');
        return [];
      }
      const sameChannel = (channel: string): Gateway => {
        const accounts = (table.words('accounts') ?? []).map((account) => account.toLowerCase());
        const members = accounts.map((account): Member => ({ account, channel, direction: 'both' }));
        return { name: `${name}-${channel.replace(/^#/, '')}`, where, members };
      };
      const gateways =
        kind === 'gateway'
          ? [{ name, where, members: membersOf(table, where, report) }]
          : (table.words('channels') ?? []).map(sameChannel);
      reportLeftovers(table, report, where);
      return gateways;
    }),
  );
}
