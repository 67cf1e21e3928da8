import { type Config, loadConfig } from '../config/load.js';
import { singleLine } from '../markup/text.js';
import { type Queue, roomsIn, Status } from '../protocol/status.js';
import { counted } from './check.js';
import { DEFAULT_CONFIG } from './files.js';
import { columns, since } from './format.js';
import { RelayApi } from './relay-api.js';
import { relayAddress } from './whereabouts.js';

const NEEDS_ATTENTION = 2;

export async function askStatus(config: Config): Promise<Status> {
  const { server } = config;
  const { token } = server.tokens.find(({ accounts }) => !accounts) ?? server.tokens[0] ?? {};
  return new RelayApi(await relayAddress(config), token).ask('/console/api/status', Status);
}

function notesOn({ waiting, oldest_waiting_at: oldest, dead_letters }: Queue, problem?: string): string {
  const notes = [
    oldest !== undefined && `${waiting} waiting, the oldest for ${since(oldest)}`,
    dead_letters > 0 && counted(dead_letters, 'dead letter'),
    problem,
  ];
  return notes.filter(Boolean).join('; ');
}

function table(heading: string, rows: string[][]): string[] {
  return rows.length > 0 ? ['', heading, ...columns(rows).map((line) => `  ${line}`)] : [];
}

/** Every account, but only the rooms of which there is something to say. */
function describe(status: Status): string {
  const { ok, version, started_at, accounts, bridges, waiting, dead_letters, nodes } = status;
  const nodeRows = (nodes ?? []).map((node) => [
    node.url,
    node.version,
    `up ${since(node.started_at)}`,
    counted(node.accounts.length, 'account'),
    node.is_answering ? 'gave this answer' : (node.problem ?? ''),
  ]);
  const extent = nodes ? `runs on ${counted(nodes.length, 'node')}` : `has run for ${since(started_at)}`;
  const accountRows = accounts.map((account) => {
    const { name, platform, online, problem } = account;
    const place = nodes ? [nodes.find((node) => node.accounts.includes(name))?.url ?? 'no node'] : [];
    return [name, platform, online ? 'online' : 'offline', ...place, notesOn(account, problem)];
  });
  const told = new Set(accounts.map(({ problem }) => problem));
  const roomRows = roomsIn(status).flatMap((room) => {
    const notes = notesOn(room, told.has(room.problem) ? undefined : room.problem);
    return notes ? [[`${room.account}/${room.channel_id}`, notes]] : [];
  });
  return [
    singleLine(`Roomspan ${version} ${extent}, with ${counted(bridges.length, 'bridge')}.`),
    ...table('Nodes', nodeRows),
    ...table('Accounts', accountRows),
    ...table('Rooms', roomRows),
    '',
    ok ? 'All is well.' : 'Something needs attention.',
    ...(!ok && waiting > 0 ? ['`roomspan queue` lists what waits.'] : []),
    ...(dead_letters > 0 ? ['`roomspan dead-letters` lists what was refused.'] : []),
  ].join('\n');
}

export async function showStatus({ config = DEFAULT_CONFIG, json }: { config?: string; json?: boolean }) {
  const status = await askStatus(await loadConfig(config));
  console.log(json ? JSON.stringify(status, null, 2) : describe(status));
  if (!status.ok) process.exitCode = NEEDS_ATTENTION;
}
