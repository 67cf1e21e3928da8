import { type Finding, finding, type Inspection, type RoomUse } from '../adapter/inspection.js';
import { messageOf } from '../base/errors.js';
import type { AccountConfig } from '../config/accounts.js';
import type { Config } from '../config/load.js';
import { viewState } from '../store/state-view.js';

export const BOTH_WAYS: RoomUse = { isRead: true, isWritten: true, tellsJoins: false, losesOriginals: false };

export const asFailure = (error: unknown): Finding[] => [finding.failed(messageOf(error))];

export const hasFailed = (findings: Finding[]) => findings.some(({ status }) => status === 'failed');

/** Undefined if the adapter has no way to look without harm. `config` is absent while there is none yet. */
export async function inspectAccount(
  { name, adapter, configured }: AccountConfig,
  isRunning: boolean,
  config?: Config,
): Promise<Inspection | undefined> {
  const bridged = config?.bridges.flatMap(({ rooms }) => rooms) ?? [];
  return configured.inspect?.({
    account: name,
    state: viewState(config?.database, `adapter/${name}/${adapter.name}`),
    isBridged: (channel) => bridged.some((room) => room.account === name && room.channel === channel),
    isRunning,
  });
}

export async function inspectRoom(inspection: Inspection, name: string, use: RoomUse): Promise<Finding[]> {
  try {
    return await inspection.room(name, use);
  } catch (error) {
    return asFailure(error);
  }
}
