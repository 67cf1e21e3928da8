import { type AccountConfig, readAccount } from '../config/accounts.js';
import { readBridges } from '../config/bridges.js';
import { Checker } from '../config/checker.js';
import type { Path } from '../config/source.js';
import { plain, unusedName } from '../config/write.js';
import { type Environment, overrides, readAccounts } from './accounts.js';
import { type Room, roomsOf } from './bridges.js';
import { readGateways } from './gateways.js';
import { reportLeftovers } from './leftovers.js';
import type { Settings } from './protocols.js';
import type { Report } from './report.js';
import { Table } from './table.js';

export interface Conversion {
  accounts: Map<string, Settings>;
  bridges: Map<string, Room[]>;
}

/** Keeps each fault with its place, so that what `roomspan check` would refuse can be left out. */
class Faults extends Checker {
  readonly found: { path: Path; cause: string }[] = [];

  constructor() {
    super('', { data: undefined, lineOf: () => 0 });
  }

  override report(path: Path, cause: string): void {
    this.found.push({ path, cause });
  }
}

const asRead = (value: unknown) => plain(value, { secret: ({ value }) => value, scalar: String });

async function withoutFaults({ accounts, bridges }: Conversion, sources: Map<string, string>, report: Report) {
  const valid = new Map<string, AccountConfig>();
  for (const [name, settings] of accounts) {
    const faults = new Faults();
    const account = await readAccount(faults, name, asRead(settings));
    const causes = faults.found.map(({ path, cause }) => [...path.slice(2, 3), cause].join(': '));
    if (account) valid.set(name, account);
    else report.add('lost', sources.get(name) ?? name, `the account and its rooms (${causes.join('; ')})`);
  }
  const kept = new Map<string, Room[]>();
  for (const [name, rooms] of bridges) {
    const usable = rooms.filter(({ room }) => valid.has(room.split('/')[0] ?? ''));
    if (usable.length > 0) kept.set(name, usable);
  }
  const faults = new Faults();
  const entries = Object.fromEntries([...kept].map(([name, rooms]) => [name, asRead({ rooms })]));
  readBridges(faults, entries, valid);
  for (const [name, rooms] of kept) {
    const sound = rooms.filter(({ room }, index) => {
      const fault = faults.found.find(({ path }) => path[1] === name && path[3] === index);
      if (fault) report.add('lost', `gateway "${name}"`, `${room} (${fault.cause})`);
      return !fault;
    });
    if (sound.length > 0) kept.set(name, sound);
    else kept.delete(name);
  }
  return { accounts: new Map([...accounts].filter(([name]) => valid.has(name))), bridges: kept };
}

/** Roomspan's accounts and bridges for a matterbridge config. All else that it holds goes into the report. */
export async function convert(data: unknown, environment: Environment, report: Report): Promise<Conversion> {
  const root = new Table('', data);
  const general = root.table('general', { override: overrides('general', environment, report) });
  const gateways = readGateways(root, report);
  const used = new Set(gateways.flatMap(({ members }) => members.map(({ account }) => account)));
  const read = readAccounts(root, general, used, environment, report);
  const bridges = new Map<string, Room[]>();
  for (const gateway of gateways) {
    bridges.set(
      unusedName(gateway.name, (name) => bridges.has(name)),
      roomsOf(gateway, read, report),
    );
  }
  const accounts = [...read.values()].filter((account) => account !== undefined);
  for (const table of [...accounts.map(({ table }) => table), general, root.table('tengo')])
    reportLeftovers(table, report);
  reportLeftovers(root, report, 'outside of any section');
  const settings = new Map(accounts.map(({ name, settings }) => [name, settings]));
  return withoutFaults(
    { accounts: settings, bridges },
    new Map(accounts.map(({ name, table }) => [name, table.path])),
    report,
  );
}
