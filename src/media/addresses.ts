import { lookup } from 'node:dns';
import { BlockList, isIP, isIPv6, type LookupFunction } from 'node:net';

const NOT_PUBLIC_V4 = [
  '0.0.0.0/8',
  '10.0.0.0/8',
  '100.64.0.0/10',
  '127.0.0.0/8',
  '169.254.0.0/16',
  '172.16.0.0/12',
  '192.0.0.0/24',
  '192.0.2.0/24',
  '192.88.99.0/24',
  '192.168.0.0/16',
  '198.18.0.0/15',
  '198.51.100.0/24',
  '203.0.113.0/24',
  '224.0.0.0/3',
];
// Public IPv6 is 2000::/3, less the ranges for tunnels, which can wrap a private IPv4 address, and for examples.
const GLOBAL_V6 = ['2000::/3'];
const NOT_PUBLIC_V6 = ['2001::/23', '2001:db8::/32', '2002::/16', '3fff::/20'];

function rangesOf(family: 'ipv4' | 'ipv6', subnets: string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const [network = '', bits] of subnets.map((subnet) => subnet.split('/'))) {
    list.addSubnet(network, Number(bits), family);
  }
  return (address) => list.check(address, family);
}

const isReservedV4 = rangesOf('ipv4', NOT_PUBLIC_V4);
const isGlobalV6 = rangesOf('ipv6', GLOBAL_V6);
const isReservedV6 = rangesOf('ipv6', NOT_PUBLIC_V6);

export function isPublicAddress(address: string): boolean {
  return isIPv6(address) ? isGlobalV6(address) && !isReservedV6(address) : !isReservedV4(address);
}

const familyOf = (address: string) => (isIPv6(address) ? 'ipv6' : 'ipv4');

/** The address, if a URL's host is written as one. */
export function literalIn(hostname: string): string | undefined {
  const literal = hostname.replace(/^\[|\]$/g, '');
  return isIP(literal) ? literal : undefined;
}

export const NOT_PUBLIC = 'the address is not public';

/** What may be fetched although it is not public: base addresses, host names, and numeric addresses or ranges. */
export class AllowList {
  private readonly bases = new Set<string>();
  private readonly hosts = new Set<string>();
  private ranges = new BlockList();

  constructor(entries: readonly string[]) {
    this.replace(entries);
  }

  replace(entries: readonly string[]): void {
    this.bases.clear();
    this.hosts.clear();
    this.ranges = new BlockList();
    for (const entry of entries) this.add(entry);
  }

  add(entry: string): void {
    const [network = '', bits] = entry.split('/');
    if (entry.includes('://')) this.bases.add(entry.replace(/\/*$/, '/'));
    else if (!isIP(network)) this.hosts.add(entry.toLowerCase());
    else this.ranges.addSubnet(network, Number(bits ?? (isIPv6(network) ? 128 : 32)), familyOf(network));
  }

  names({ href, hostname }: URL): boolean {
    if (this.hosts.has(hostname) || [...this.bases].some((base) => href.startsWith(base))) return true;
    const literal = literalIn(hostname);
    return literal !== undefined && this.ranges.check(literal, familyOf(literal));
  }

  /** Checks the very addresses that the socket will use, so that a name cannot change its answer in between. */
  readonly lookup: LookupFunction = (hostname, options, callback) => {
    const isAllowed = (address: string) => isPublicAddress(address) || this.ranges.check(address, familyOf(address));
    lookup(hostname, { ...options, all: true }, (error, found) => {
      const first = found?.[0];
      if (error || !first) callback(error ?? new Error('the name has no address'), '');
      else if (!found.every(({ address }) => isAllowed(address))) callback(new Error(NOT_PUBLIC), '');
      else if (options.all) callback(null, found);
      else callback(null, first.address, first.family);
    });
  };
}
