import { SetupError } from '../base/errors.js';
import { isLoopback } from '../base/loopback.js';
import type { Config } from './load.js';

/** What a running relay can take of a new config, and the keys whose change has to wait for a restart. */
export function successorOf(running: Config, wanted: Config): { config: Config; postponed: string[] } {
  const { server, database } = running;
  const { host, port, nodeUrl } = server;
  if (wanted.server.tokens.length === 0 && !isLoopback(host)) {
    throw new SetupError(`server.token is needed for as long as Roomspan listens on ${host}; restart to change both`);
  }
  const differs = {
    'server.host': wanted.server.host !== host,
    'server.port': wanted.server.port !== port,
    'server.node_url': wanted.server.nodeUrl !== nodeUrl,
    'storage.url': wanted.database !== database,
  };
  return {
    config: { ...wanted, database, server: { ...wanted.server, host, port, nodeUrl } },
    postponed: Object.entries(differs).flatMap(([key, isChanged]) => (isChanged ? key : [])),
  };
}
