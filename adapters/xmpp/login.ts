import { resolveSrv } from 'node:dns/promises';
import { messageOf, Unavailable } from '../../src/kit/index.js';
import { serviceOf } from './discovery.js';
import type { Settings } from './settings.js';

export const withCure = (cause: unknown) =>
  /CERT|UNABLE_TO_VERIFY/.test(messageOf(cause))
    ? new Unavailable(`${messageOf(cause)}; the certificate must be valid for the domain in jid, or tls_verify off`)
    : cause;

export async function loginOptions({ service, domain, username, password, tls_verify }: Settings, failures: number) {
  return {
    peer: 'the XMPP server',
    service: service ?? (await serviceOf(domain, failures, resolveSrv)),
    domain,
    username,
    password,
    takesAnyCertificate: !tls_verify,
    cure: 'check jid and password',
  };
}
