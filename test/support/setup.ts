import fc from 'fast-check';
import { afterEach } from 'vitest';
import { strayHosts } from './stray-hosts.js';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 300) });

afterEach(() => {
  if (strayHosts.length > 0) throw new Error(`looked up ${strayHosts.splice(0).join(', ')}`);
});
