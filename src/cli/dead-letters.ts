import { existsSync } from 'node:fs';
import { SetupError } from '../base/errors.js';
import { type Config, loadConfig } from '../config/load.js';
import { OPERATOR } from '../config/server.js';
import { shorten, singleLine } from '../markup/text.js';
import { Counted, type DeadLetter, type DeadLetterChoice, DeadLetterPage } from '../protocol/dead-letters.js';
import { ApiError } from '../protocol/errors.js';
import { DeadLetters } from '../relay/api/dead-letters.js';
import { MIGRATIONS } from '../store/migrations.js';
import { isPostgres, shownAddress } from '../store/postgres/address.js';
import { DatabaseInUse } from '../store/sqlite-file.js';
import { Store } from '../store/store.js';
import { DEFAULT_CONFIG } from './files.js';
import { RelayApi } from './relay-api.js';
import { relayAddress, surveyNodes } from './whereabouts.js';

interface Options {
  config?: string;
  json?: boolean;
  all?: boolean;
}

type Desk = Pick<DeadLetters, 'list' | 'retry' | 'drop'>;

/** A relay that runs on SQLite has to wake its lanes, so it is asked to do the work itself. */
async function throughApi(config: Config): Promise<Desk> {
  const { server } = config;
  const token = server.tokens.find(({ readOnly, accounts }) => !readOnly && !accounts)?.token;
  if (!token && server.tokens.length > 0) throw new SetupError('this needs a token in the config that is not limited');
  const api = new RelayApi(await relayAddress(config), token);
  return {
    list: (_scope, next) => api.call('dead_letter.list', { next }, DeadLetterPage),
    retry: async (_scope, choice) => (await api.call('dead_letter.retry', choice, Counted)).count,
    drop: async (_scope, choice) => (await api.call('dead_letter.drop', choice, Counted)).count,
  };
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

async function atDesk<T>({ config: file = DEFAULT_CONFIG }: Options, work: (desk: Desk) => Promise<T>): Promise<T> {
  const config = await loadConfig(file);
  await requireDatabase(config.database);
  const store = await Store.open(config.database).catch((error: unknown) => {
    if (!(error instanceof DatabaseInUse)) throw error;
  });
  try {
    return await work(
      store ? new DeadLetters(store, ({ tell }, room) => tell({ of: 'work', ...room })) : await throughApi(config),
    );
  } catch (error) {
    throw error instanceof ApiError ? new SetupError(error.message) : error;
  } finally {
    await store?.close();
  }
}

export async function listDeadLetters(options: Options): Promise<void> {
  const letters: DeadLetter[] = [];
  await atDesk(options, async (desk) => {
    let next: string | undefined;
    do {
      const page = await desk.list(OPERATOR, next);
      letters.push(...page.data);
      next = page.next;
    } while (next);
  });
  if (options.json) return console.log(JSON.stringify(letters, null, 2));
  if (letters.length === 0) console.log('There are no dead letters.');
  for (const { id, failed_at, account, channel_id, action, content, cause } of letters) {
    const what = content === undefined ? action : `${action} "${shorten(singleLine(content), 60)}"`;
    console.log(singleLine(`${id} ${new Date(failed_at).toISOString()} ${account}/${channel_id} ${what}: ${cause}`));
  }
}

export async function changeDeadLetters(act: 'retry' | 'drop', ids: string[], options: Options): Promise<void> {
  if (ids.length > 0 === Boolean(options.all))
    throw new SetupError('name the dead letters by their ids, or pass --all');
  const choice: DeadLetterChoice = options.all ? { all: true } : { ids };
  const count = await atDesk(options, (desk) => desk[act](OPERATOR, choice));
  console.log(`${count} ${act === 'retry' ? 'queued again' : 'dropped'}`);
}
