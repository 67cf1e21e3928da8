import { existsSync } from 'node:fs';
import { SetupError } from '../base/errors.js';
import { type Config, loadConfig } from '../config/load.js';
import { ApiError } from '../protocol/errors.js';
import { MIGRATIONS } from '../store/migrations.js';
import { isPostgres, shownAddress } from '../store/postgres/address.js';
import { DatabaseInUse } from '../store/sqlite-file.js';
import { Store } from '../store/store.js';
import { DEFAULT_CONFIG } from './files.js';
import { RelayApi } from './relay-api.js';
import { relayAddress, surveyNodes } from './whereabouts.js';

/** The two ways to one service. A relay that runs on SQLite has the database to itself, so it is asked to do the work. */
export interface WaysTo<Service> {
  inStore(store: Store, config: Config): Service | Promise<Service>;
  throughApi(api: RelayApi): Service;
}

async function unlimitedApi(config: Config): Promise<RelayApi> {
  const { server } = config;
  const token = server.tokens.find(({ readOnly, accounts }) => !readOnly && !accounts)?.token;
  if (!token && server.tokens.length > 0) throw new SetupError('this needs a token in the config that is not limited');
  return new RelayApi(await relayAddress(config), token);
}

/** Opening would make the tables, or migrate them under the nodes of an older version. */
async function requireDatabase(location: string): Promise<void> {
  if (!isPostgres(location)) {
    if (existsSync(location)) return;
    throw new SetupError(`there is no database at ${location} yet`);
  }
  const [{ format }, name] = [await surveyNodes(location), shownAddress(location)];
  if (format === 0) throw new SetupError(`${name} is empty: Roomspan has not run on it yet`);
  if (format < MIGRATIONS.length)
    throw new SetupError(`${name} has an older format; use the version that its nodes run, or start this one first`);
}

/** Works on a config's stored data, whether or not the relay is running. */
export async function withStoredData<Service, T>(
  file: string | undefined,
  ways: WaysTo<Service>,
  work: (service: Service) => Promise<T>,
): Promise<T> {
  const config = await loadConfig(file ?? DEFAULT_CONFIG);
  await requireDatabase(config.database);
  const store = await Store.open(config.database).catch((error: unknown) => {
    if (!(error instanceof DatabaseInUse)) throw error;
  });
  try {
    return await work(store ? await ways.inStore(store, config) : ways.throughApi(await unlimitedApi(config)));
  } catch (error) {
    throw error instanceof ApiError ? new SetupError(error.message) : error;
  } finally {
    await store?.close();
  }
}
