import { type Config, localAddress } from '../config/load.js';
import type { ServerConfig } from '../config/server.js';
import type { Signer } from '../media/signer.js';

/** Where the other nodes reach this one. `ownAddress` is that of its connection to the database. */
export function nodeUrlOf(server: ServerConfig, port: number, ownAddress: string | undefined): string {
  const isAnyAddress = server.host === '0.0.0.0' || server.host === '::';
  const isServed = server.host === '::' || !ownAddress?.includes(':');
  const host = (isAnyAddress && isServed && ownAddress) || server.host;
  return server.nodeUrl ?? localAddress({ ...server, host, port });
}

/** The accounts' own settings are left out, since ports and paths differ between machines. */
export function fingerprintOf({ accounts, bridges }: Config, signer: Signer): string {
  const logins = accounts.map(({ name, platform, adapter }) => [name, platform, adapter.name]);
  const spelledOut = (_key: string, value: unknown) => {
    if (value instanceof RegExp) return String(value);
    return value instanceof Set ? [...value] : value;
  };
  return signer.sign('config', JSON.stringify([logins, bridges], spelledOut));
}
