import type { ListedRoom } from '../adapter/inspection.js';
import { SetupError } from '../base/errors.js';
import { PlatformFailure } from '../base/failures.js';
import type { AccountConfig } from '../config/accounts.js';
import { type Config, loadConfig } from '../config/load.js';
import { singleLine } from '../markup/text.js';
import { accountNamed } from './accounts.js';
import { DEFAULT_CONFIG } from './files.js';
import { inspectAccount } from './inspect.js';
import { RunningAccount } from './running.js';
import { isRunning } from './whereabouts.js';

async function find(config: Config, account: AccountConfig): Promise<{ rooms?: ListedRoom[]; invitation?: string }> {
  if (account.configured.rooms) return { rooms: account.configured.rooms.map((id) => ({ id })) };
  const runs = await isRunning(config);
  const inspection = await inspectAccount(account, runs, config);
  if (!inspection) return { rooms: await (await RunningAccount.reach(config, account, 'read')).rooms() };
  try {
    return { rooms: await inspection.rooms?.(), invitation: inspection.invitation };
  } finally {
    await inspection.close?.();
  }
}

export async function listRooms(name: string, options: { config?: string; json?: boolean }): Promise<void> {
  const { config: file = DEFAULT_CONFIG, json } = options;
  const config = await loadConfig(file);
  const { rooms, invitation } = await find(config, accountNamed(name, config.accounts, file)).catch(
    (error: unknown) => {
      throw error instanceof PlatformFailure ? new SetupError(singleLine(`${name}: ${error.message}`)) : error;
    },
  );
  const hint = singleLine(invitation ?? '');
  if (!rooms) throw new SetupError(`The rooms of "${name}" cannot be listed. ${hint}`.trim());
  const rows = rooms.map((room) => ({ room: `${name}/${room.id}`, name: room.name }));
  if (json) return console.log(JSON.stringify(rows, null, 2));
  const width = rows.reduce((widest, { room }) => Math.max(widest, room.length), 0);
  for (const row of rows) console.log(`${singleLine(row.room).padEnd(width)}  ${singleLine(row.name ?? '')}`.trimEnd());
  if (rows.length === 0) console.error(`"${name}" has no rooms. ${hint}`.trim());
}
