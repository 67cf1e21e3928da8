import { SetupError } from '../base/errors.js';
import { loadConfig } from '../config/load.js';
import { faultOfAddress, isPostgres, shownAddress } from '../store/postgres/address.js';
import { counted } from './check.js';
import { DEFAULT_CONFIG } from './files.js';
import { Progress } from './progress.js';

export async function migrate({ to, config: file = DEFAULT_CONFIG }: { to: string; config?: string }): Promise<void> {
  const address = to.trim();
  const fault = isPostgres(address) ? faultOfAddress(address) : 'must be like postgres://user@host:5432/database';
  if (fault) throw new SetupError(`--to ${fault}`);
  const { database } = await loadConfig(file);
  if (isPostgres(database)) {
    throw new SetupError(
      `${file} is on PostgreSQL already (${shownAddress(database)}); during the move, storage.url must name the SQLite file`,
    );
  }
  const { moveToPostgres } = await import('../store/move/index.js');
  const progress = new Progress();
  const tables = await moveToPostgres(database, address, (share, step) => progress.show(share, step)).finally(() =>
    progress.end(),
  );
  const rows = [...tables.values()].reduce((total, count) => total + count, 0);
  const among = `${counted(tables.get('messages') ?? 0, 'message')} and ${counted(tables.get('files') ?? 0, 'file')}`;
  console.log(`Moved ${counted(rows, 'row')}, with ${among}, to ${shownAddress(address)}.

Now set storage.url in ${file} to that database's whole address, and run "roomspan start".
To keep the password out of the file, put DATABASE_URL=postgres://… into the .env beside it, and write:

  storage:
    url: \${DATABASE_URL}

${database} is unchanged. Do not start Roomspan on it again: it would repeat messages.`);
}
