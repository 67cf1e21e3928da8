import type { SrvRecord } from 'node:dns';
import { isIP } from 'node:net';
import { attributeOf, isLoopback, type Xmpp } from '../../src/kit/index.js';
import { NS } from './namespaces.js';

/** Where a domain's server listens. `attempt` counts failures, so that each of its hosts gets a turn. */
export async function serviceOf(
  domain: string,
  attempt: number,
  lookUp: (name: string) => Promise<SrvRecord[]>,
): Promise<string> {
  const records = isIP(domain) || isLoopback(domain) ? [] : await lookUp(`_xmpp-client._tcp.${domain}`).catch(() => []);
  const hosts = records
    .filter(({ name }) => /^\w[\w.-]*$/.test(name))
    .sort((a, b) => a.priority - b.priority || b.weight - a.weight);
  const { name = domain, port = 5222 } = hosts[attempt % hosts.length] ?? {};
  return `xmpp://${name}:${port}`;
}

export interface Description {
  name?: string;
  features: ReadonlySet<string>;
  field(name: string): string | undefined;
}

export async function describe(xmpp: Xmpp, address: string): Promise<Description> {
  const query = (await xmpp.iq('get', xmpp.xml('query', { xmlns: NS.info }), address)).getChild('query', NS.info);
  const fields = query?.getChildren('x', NS.form).flatMap((form) => form.getChildren('field')) ?? [];
  return {
    name: attributeOf(query?.getChild('identity'), 'name'),
    features: new Set(query?.getChildren('feature').flatMap((feature) => attributeOf(feature, 'var') ?? [])),
    field: (name) => fields.find((field) => attributeOf(field, 'var') === name)?.getChildText('value') ?? undefined,
  };
}

/** The addresses of the services that a server names. */
export async function servicesOf(xmpp: Xmpp, domain: string): Promise<string[]> {
  const query = (await xmpp.iq('get', xmpp.xml('query', { xmlns: NS.items }), domain)).getChild('query', NS.items);
  return query?.getChildren('item').flatMap((item) => attributeOf(item, 'jid') ?? []) ?? [];
}
