import dns from 'node:dns';
import { syncBuiltinESMExports } from 'node:module';
import { isIP } from 'node:net';

/** The hosts other than this machine that were to be looked up. The question is never asked. */
export const strayHosts: string[] = [];

const { lookup } = dns;
dns.lookup = ((host: string, ...rest: any[]) => {
  if (host === 'localhost' || isIP(host)) return (lookup as any)(host, ...rest);
  strayHosts.push(host);
  process.nextTick(rest.at(-1), Object.assign(new Error('tests stay on this machine'), { code: 'ENOTFOUND' }));
}) as any;
syncBuiltinESMExports();
