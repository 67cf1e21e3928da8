import { beforeAll } from 'vitest';
import type { Homeserver } from '../support/matrix.js';
import { startSynapse } from './synapse.js';

/** A Synapse for the tests of one file. Its registration names one port for Roomspan, so files cannot share one. */
export function synapseForThisFile(): () => Promise<Homeserver> {
  let homeserver: Homeserver;
  beforeAll(async () => {
    const { url, relayPort, stop } = await startSynapse();
    homeserver = { url, relayPort };
    return stop;
  });
  return async () => homeserver;
}
