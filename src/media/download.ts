import { isIP } from 'node:net';
import { Agent } from 'undici';
import type { Download } from '../adapter/contract.js';
import { failureOfStatus, Refused } from '../adapter/failures.js';
import { httpRequest } from '../adapter/http.js';
import { messageOf } from '../protocol/errors.js';
import { isPublicAddress, lookupPublic, NOT_PUBLIC } from './addresses.js';

const MOST_REDIRECTS = 5;
const PEER = "the file's host";
const publicOnly = new Agent({ connect: { lookup: lookupPublic } });

function checkedUrl(address: string, base?: URL): URL {
  const url = URL.canParse(address, base?.href) ? new URL(address, base) : undefined;
  if (url?.protocol === 'https:' || url?.protocol === 'http:') return url;
  throw new Refused('bad_request', 'only http and https addresses are fetched');
}

/** Fetches an address that came from a user. Every hop must be public, or lie under one of the `trusted` bases. */
export async function download(address: string, trusted: readonly string[]): Promise<Download> {
  let url = checkedUrl(address);
  for (let hop = 0; hop <= MOST_REDIRECTS; hop++) {
    const { href, hostname } = url;
    const isTrusted = trusted.some((base) => href.startsWith(`${base}/`));
    // An address written as numbers is never looked up.
    const literal = hostname.replace(/^\[|\]$/g, '');
    if (!isTrusted && isIP(literal) && !isPublicAddress(literal)) throw new Refused('forbidden', NOT_PUBLIC);
    const dispatcher = isTrusted ? undefined : publicOnly;
    const headers = { 'user-agent': 'Roomspan' };
    const response = await httpRequest({ peer: PEER, url: href, headers, dispatcher }).catch((error: unknown) => {
      throw messageOf(error).includes(NOT_PUBLIC) ? new Refused('forbidden', NOT_PUBLIC) : error;
    });
    if (response.status === 200) return { contentType: response.header('content-type') ?? '', stream: response.stream };
    response.stream.destroy();
    const location = response.status >= 300 && response.status < 400 ? response.header('location') : undefined;
    if (!location) throw failureOfStatus(response.status, `${PEER} answered ${response.status}`);
    url = checkedUrl(location, url);
  }
  throw new Refused('bad_request', 'too many redirects');
}
