import { SetupError } from '../base/errors.js';
import type { Config } from '../config/load.js';
import { OPERATOR } from '../config/server.js';
import { WEBHOOKS } from '../events/webhooks.js';
import { shorten, singleLine } from '../markup/text.js';
import { Outcomes } from '../outbox/outcomes.js';
import { type Room, roomName } from '../protocol/ids.js';
import { readBody } from '../protocol/params.js';
import { type Lane, QueueChange, QueueChoice, QueuePage, QueueQuery, type WaitingDelivery } from '../protocol/queue.js';
import { roomsIn } from '../protocol/status.js';
import { accountIsGone } from '../relay/api/health.js';
import { Queue } from '../relay/api/queue.js';
import { excerptOf } from '../relay/api/traces.js';
import { isPostgres } from '../store/postgres/address.js';
import { counted } from './check.js';
import { columns, since } from './format.js';
import { askStatus } from './status.js';
import { type WaysTo, withStoredData } from './stored-data.js';
import { surveyNodes } from './whereabouts.js';

interface Options {
  config?: string;
  json?: boolean;
  next?: string;
}

/** The store does not say what holds a room up. On PostgreSQL a node may be running that does. */
async function obstaclesOf(config: Config): Promise<(room: Room) => string | undefined> {
  const { database, accounts } = config;
  if (!isPostgres(database) || (await surveyNodes(database)).nodes.length === 0) {
    const isKnown = (account: string) => account === WEBHOOKS || accounts.some(({ name }) => name === account);
    return ({ account }) => {
      const renamed = accounts.find(({ formerly }) => formerly.includes(account));
      if (renamed) return `Roomspan is not running; ${renamed.name} takes this over at the next start`;
      return isKnown(account) ? 'Roomspan is not running' : accountIsGone(account);
    };
  }
  const rooms = await askStatus(config).then(roomsIn, (error: unknown) => {
    if (!(error instanceof SetupError)) throw error;
  });
  if (!rooms) return () => 'not known, since no node answers from here';
  return ({ account, channel }) =>
    rooms.find((room) => room.account === account && room.channel_id === channel)?.problem;
}

const waysTo = (obstacles?: typeof obstaclesOf): WaysTo<Pick<Queue, 'list' | 'drop'>> => ({
  inStore: async (store, config) =>
    new Queue({
      store,
      outbox: { outcomes: new Outcomes(), wakeAfter: ({ tell }, room) => tell({ of: 'work', ...room }) },
      configuredAccounts: () => config.accounts,
      obstacleTo: (await obstacles?.(config)) ?? (() => undefined),
    }),
  throughApi: (api) => ({
    list: (_scope, query) => api.call('queue.list', query, QueuePage),
    drop: (_scope, choice) => api.call('queue.drop', choice, QueueChange),
  }),
});

function laneRow({ account, channel_id: channel, aliases, waiting, oldest_waiting_at, problem }: Lane): string[] {
  const name = roomName({ account, channel }) + (aliases.length > 0 ? ` (${aliases.join(', ')})` : '');
  return [name, `${waiting} waiting`, `the oldest for ${since(oldest_waiting_at)}`, problem ?? 'moving'];
}

function deliveryRow({ id, queued_at, action, author, content, is_started, failures, cause }: WaitingDelivery) {
  const name = author && shorten(author, 30);
  const notes = [
    name && (content === undefined ? `on a message by ${name}` : `${name}: "${shorten(excerptOf(content), 60)}"`),
    is_started && 'some or all of it may have been sent',
    failures > 0 && `${counted(failures, 'failed attempt')}${cause ? `: ${cause}` : ''}`,
  ];
  return [id, since(queued_at), action, notes.filter(Boolean).join('; ')];
}

export async function listQueue(room: string | undefined, { config, json, next }: Options): Promise<void> {
  const page = await withStoredData(config, waysTo(obstaclesOf), (queue) =>
    queue.list(OPERATOR, readBody(QueueQuery, { room, next })),
  );
  if (json) return console.log(JSON.stringify(page, null, 2));
  if (page.data.length === 0) return console.log(singleLine(room ? `Nothing waits for ${room}.` : 'Nothing waits.'));
  const deliveries = columns((page.deliveries ?? []).map(deliveryRow)).map((line) => `  ${line}`);
  const more = page.next ? [`For the next ones, add --next ${page.next}`] : [];
  console.log([...columns(page.data.map(laneRow)), ...deliveries, ...more].join('\n'));
}

const drop = ({ config }: Options, choice: QueueChoice) =>
  withStoredData(config, waysTo(), (queue) => queue.drop(OPERATOR, readBody(QueueChoice, choice)));

export async function skipFirst(room: string, options: Options): Promise<void> {
  const [id] = (await drop(options, { room, first: true })).dead_letters;
  console.log(`Delivery ${id} is a dead letter now; "roomspan dead-letters retry ${id}" queues it again.`);
}

export async function purgeLane(room: string, options: Options): Promise<void> {
  const { count, dead_letters: buried, kept } = await drop(options, { room, all: true });
  const notes = [
    `${count - buried.length} dropped`,
    buried.length > 0 && `${counted(buried.length, 'dead letter')} for what may have been sent: ${buried.join(', ')}`,
    kept > 0 && `${counted(kept, 'deletion')} kept`,
  ];
  console.log(notes.filter(Boolean).join('; '));
}
