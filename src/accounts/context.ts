import type { Context } from '../adapter/contract.js';
import type { Logger } from '../base/logger.js';
import { retry } from '../base/retry.js';
import type { AccountConfig } from '../config/accounts.js';
import { SendQueue } from '../kit/sending/send-queue.js';
import { StoreError } from '../store/database.js';
import type { Store } from '../store/store.js';
import type { Tenure } from '../store/tenure.js';
import { AccountIntake } from './intake.js';
import { isAccepted, latestMapped } from './mapped.js';
import type { Rooms } from './rooms.js';
import type { Supervisor } from './supervisor.js';
import { uploader } from './uploads.js';

const STORE_RETRY_MS = 500;

/** What the layers above do for one account. */
export type RelayAccess = Pick<
  Context,
  'stableName' | 'formerNames' | 'relay' | 'media' | 'emit' | 'isHeard' | 'sendsSettled'
> & {
  /** Resolves once the id map shows the events that are parked in the room now. */
  parkedTaken(channel: string): Promise<void>;
};

interface AccountInternals {
  config: AccountConfig;
  tenure: Tenure;
  rooms: Rooms;
  supervisor: Supervisor;
  log: Logger;
  stopped: AbortSignal;
}

/** Makes what an adapter is given, and the intake behind its `receive`. */
export function createContext(
  { config, tenure, rooms, supervisor, log, stopped }: AccountInternals,
  store: Store,
  { parkedTaken, ...above }: RelayAccess,
): { context: Context; intake: AccountIntake } {
  const { name: account, platform, catchUpLimit } = config;
  const state = store.state(`adapter/${account}/${config.adapter.name}`, tenure);
  // Reads wait for a database that is away. An adapter that is catching up would take their failure for a history that
  // cannot be read, and go on past the gap.
  const read = <T>(work: () => Promise<T>) =>
    retry(work, { signal: stopped, longestWaitMs: STORE_RETRY_MS, when: (error) => error instanceof StoreError });
  const context: Context = {
    ...above,
    account,
    platform,
    catchUpLimit,
    log,
    stopped,
    state: { ...state, get: (key, schema) => read(() => state.get(key, schema)) },
    nextId: () => String(store.ids.next()),
    history: store.read.history(account),
    changeHistory: (work) => store.write((transaction) => work(transaction.history(account)), tenure),
    mapped: (channel, around) =>
      read(() => parkedTaken(channel).then(() => latestMapped(store.read, { account, channel }, around))),
    isMapped: (channel, id) => read(() => isAccepted(store.read, { account, channel }, id)),
    sendsSettled: (channel) => read(() => above.sendsSettled(channel)),

    emit: (event, alongside) => {
      log.debug(`${'channel' in event ? `${event.channel}: ` : ''}received ${event.type}`);
      return above.emit(event, alongside);
    },
    receive: (room, event) => intake.receive(room, event),
    receiveMessage: (room, position, message) => intake.receiveMessage(room, position, message),
    readHistory: (room) => intake.readHistory(room),

    upload: uploader(tenure),
    sendQueue: () => new SendQueue(() => tenure.confirm()),

    onConnected: (listener) => supervisor.onConnected(listener),
    linkChanged: (up) => supervisor.linkChanged(up),
    lost: (cause) => supervisor.lost(cause),
    bridged: () => rooms.bridged,
    bridgedSince: (channel) => rooms.bridgedSince(channel),
    onUnbridged: (listener) => rooms.onUnbridged(listener),
    isBridged: (channel) => rooms.isBridged(channel),
    roomLost: (channel) => rooms.rejoin(channel),
    retryRooms: () => rooms.retryNow(),
  };
  const intake = new AccountIntake(context);
  return { context, intake };
}
