import { request } from 'undici';
import { z } from 'zod';
import { messageOf, SetupError } from '../base/errors.js';
import { failureOfNetwork, OutcomeUnknown } from '../base/failures.js';
import { type Config, localAddress } from '../config/load.js';
import type { ServerConfig } from '../config/server.js';
import { singleLine } from '../markup/text.js';
import { isPostgres } from '../store/postgres/address.js';

const Healthy = z.object({ status: z.literal('ok') });

/** The account may work, but the API is no way to it. */
export class OutOfReach extends SetupError {}

/** Whether a Roomspan answers at a base address. It is shown no token. */
export async function healthAt(base: string): Promise<{ isHealthy: boolean; status: number }> {
  const { statusCode, body } = await request(`${base}/health`, { signal: AbortSignal.timeout(10_000) });
  return { isHealthy: Healthy.safeParse(await body.json().catch(() => {})).success, status: statusCode };
}

/** Whatever answers at the port counts, since a relay whose store has failed still holds its connections. */
export async function runsHere(server: ServerConfig): Promise<boolean> {
  if (server.port === 0) return false;
  return healthAt(localAddress(server)).then(
    () => true,
    (error: unknown) => failureOfNetwork('', error) instanceof OutcomeUnknown,
  );
}

/** The format of a PostgreSQL database, 0 if it is empty, and the addresses of the nodes that run on it. */
export async function surveyNodes(address: string): Promise<{ format: number; nodes: string[] }> {
  const [{ survey }, { Profile }] = await Promise.all([
    import('../store/postgres/view.js'),
    import('../cluster/view.js'),
  ]);
  const { format, profiles } = await survey(address);
  return { format, nodes: profiles.map((profile) => Profile.parse(JSON.parse(profile)).url).sort() };
}

/** Here, or on any node. A database that is out of reach from here may have some, whose accounts must be left alone. */
export async function isRunning({ server, database = '' }: { server: ServerConfig; database?: string }) {
  if (await runsHere(server)) return true;
  if (!isPostgres(database)) return false;
  return surveyNodes(database).then(
    ({ nodes }) => nodes.length > 0,
    () => true,
  );
}

async function otherNode(database: string): Promise<string | undefined> {
  const { nodes } = await surveyNodes(database).catch((error: unknown) => {
    throw new OutOfReach(`no node runs at this config's address, and others are not known: ${messageOf(error)}`);
  });
  for (const url of nodes) if ((await healthAt(url).catch(() => undefined))?.isHealthy) return url;
  if (nodes.length === 0) return undefined;
  throw new OutOfReach(singleLine(`Roomspan is running, but no node answers from here: ${nodes.join(', ')}`));
}

/** Where commands call the relay: at the config's address, or else at any node. */
export async function relayAddress({ server, database }: Config): Promise<string> {
  const other = isPostgres(database) && !(await runsHere(server)) ? await otherNode(database) : undefined;
  if (other) return other;
  if (server.port === 0) throw new SetupError('server.port is 0, so the address of the running Roomspan is not known');
  return localAddress(server);
}
