import dns from 'node:dns';
import { syncBuiltinESMExports } from 'node:module';
import { isIP } from 'node:net';
import fc from 'fast-check';
import { afterEach } from 'vitest';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 300) });

// A test that makes Roomspan look up any host but this machine fails, and the question is never asked.
const strayHosts: string[] = [];
const { lookup } = dns;
dns.lookup = ((host: string, ...rest: any[]) => {
  if (host === 'localhost' || isIP(host)) return (lookup as any)(host, ...rest);
  strayHosts.push(host);
  process.nextTick(rest.at(-1), Object.assign(new Error('tests stay on this machine'), { code: 'ENOTFOUND' }));
}) as any;
syncBuiltinESMExports();
afterEach(() => {
  if (strayHosts.length > 0) throw new Error(`looked up ${strayHosts.splice(0).join(', ')}`);
});
