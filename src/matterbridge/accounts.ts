import { unusedName } from '../config/write.js';
import { type Converted, PROTOCOLS, toolsFor } from './protocols.js';
import type { Report } from './report.js';
import type { Table } from './table.js';

export interface Account extends Converted {
  /** In Roomspan's config. */
  name: string;
  table: Table;
}

export type Environment = Record<string, string | undefined>;

const NOT_PROTOCOLS = ['general', 'tengo', 'gateway', 'samechannelgateway'];

/** matterbridge lets a variable override each key of a section. */
export function overrides(path: string, environment: Environment, report: Report) {
  return (key: string) => {
    const variable = `MATTERBRIDGE_${path}_${key}`.replace(/[.-]/g, '_').toUpperCase();
    if (environment[variable]) report.add('changed', path, `${key} was taken from the variable ${variable}`);
    return environment[variable] || undefined;
  };
}

/** By their names in matterbridge, in lower case. It connects only those that a gateway uses. */
export function readAccounts(root: Table, general: Table, used: Set<string>, environment: Environment, report: Report) {
  const tables = root.sections().flatMap((protocol) => {
    if (NOT_PROTOCOLS.includes(protocol.toLowerCase())) return [];
    const section = root.table(protocol);
    const found = section.sections().map((name) => {
      const override = overrides(`${protocol}.${name}`, environment, report);
      return { protocol: protocol.toLowerCase(), name, table: section.table(name, { fallback: general, override }) };
    });
    const strays = section.unread();
    if (strays.length > 0) report.add('lost', protocol, `${strays.join(', ')}, which must be in [${protocol}.NAME]`);
    return found;
  });
  const accounts = new Map<string, Account | undefined>();
  const kept = tables.filter(({ protocol, table }) => PROTOCOLS.has(protocol) && used.has(table.path.toLowerCase()));
  for (const { protocol, name: short, table } of tables) {
    const convert = PROTOCOLS.get(protocol);
    if (!convert || !kept.some((other) => other.table === table)) {
      report.add(
        'lost',
        table.path,
        convert ? 'no enabled gateway uses it' : `Roomspan has no adapter for ${protocol}`,
      );
      accounts.set(table.path.toLowerCase(), undefined);
      continue;
    }
    const isShared = kept.some((other) => other.table !== table && other.name === short);
    const wanted = (isShared ? table.path : short).replace(/[^\w.-]/g, '-').replace(/^(?![A-Za-z\d])/, protocol);
    const name = unusedName(wanted.slice(0, 60), (name) =>
      [...accounts.values()].some((other) => other?.name === name),
    );
    accounts.set(table.path.toLowerCase(), { name, table, ...convert(table, toolsFor(table, report)) });
  }
  return accounts;
}
