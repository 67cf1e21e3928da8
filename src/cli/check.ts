import { type AccountConfig, preferred } from '../config/accounts.js';
import { onlyWayOf } from '../config/bridges.js';
import { type Config, loadConfig } from '../config/load.js';
import { roomName } from '../protocol/ids.js';
import { isPostgres } from '../store/postgres/address.js';
import { DEFAULT_CONFIG } from './files.js';

export const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** What is valid, but probably not what was meant. */
export function warningsOf({ server, database, accounts, bridges }: Config): string[] {
  const warnings = accounts.flatMap(({ name, configured }) =>
    (configured.warnings?.(server) ?? []).map((warning) => `accounts.${name}: ${warning}`),
  );
  if (server.publicUrl && server.tokens.length === 0) {
    warnings.push('server.public_url is set without server.token, so requests through a proxy are refused');
  }
  if (server.nodeUrl && !isPostgres(database)) warnings.push('server.node_url has no effect on SQLite');
  const loginOf = ({ name, platform, configured }: AccountConfig) => `${platform} ${configured.selfId?.(name) ?? name}`;
  for (const account of accounts) {
    const sharing = accounts.filter((other) => loginOf(other) === loginOf(account));
    const served = preferred(sharing, (config) => config);
    if (served === account) continue;
    warnings.push(
      `accounts.${account.name}: "${served?.name}" has the same login (${loginOf(account)}), so the API does not serve this account; its bridges work`,
    );
  }
  for (const { name, rooms } of bridges) {
    for (const room of rooms.filter(({ isNarrowed }) => isNarrowed)) {
      const account = accounts.find((other) => other.name === room.account);
      const effect = room.direction === 'in' ? 'nothing is written to' : 'nothing is read from';
      const reason = account && onlyWayOf(account)?.reason;
      warnings.push(
        `bridges.${name}: ${reason}, so ${effect} ${roomName(room)}; give it "direction: ${room.direction}" to say so`,
      );
    }
    const flows = rooms.some(
      (from) => from.direction !== 'out' && rooms.some((to) => to !== from && to.direction !== 'in'),
    );
    if (!flows)
      warnings.push(`bridges.${name}: nothing can cross; it needs one room that is read and another that is written`);
  }
  return warnings;
}

export async function check({ config: file = DEFAULT_CONFIG }: { config?: string }): Promise<void> {
  const config = await loadConfig(file);
  console.log(
    `${file} is valid: ${counted(config.accounts.length, 'account')}, ${counted(config.bridges.length, 'bridge')}`,
  );
  for (const warning of warningsOf(config)) console.log(`note: ${warning}`);
}
