import type { Context } from '../adapter/contract.js';
import { pause } from '../base/time.js';
import { StoreError } from '../store/database.js';

const RETRY_MS = 500;

type Reads = Pick<Context, 'state' | 'mapped' | 'isMapped' | 'sendsSettled'>;

/**
 * Has an adapter's reads wait for a database that is away, until the account stops. An adapter takes a failure while it
 * catches up for a history that cannot be read, and would go on past the gap.
 */
export function patientReads({ state, mapped, isMapped, sendsSettled }: Reads, stopped: AbortSignal): Reads {
  const patiently = async <T>(read: () => Promise<T>): Promise<T> => {
    for (;;) {
      try {
        return await read();
      } catch (error) {
        if (!(error instanceof StoreError) || stopped.aborted) throw error;
        await pause(RETRY_MS, stopped);
      }
    }
  };
  return {
    state: { ...state, get: (key, schema) => patiently(() => state.get(key, schema)) },
    mapped: (channel, around) => patiently(() => mapped(channel, around)),
    isMapped: (channel, id) => patiently(() => isMapped(channel, id)),
    sendsSettled: (channel) => patiently(() => sendsSettled(channel)),
  };
}
