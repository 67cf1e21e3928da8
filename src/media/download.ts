import type { Agent } from 'undici';
import { messageOf } from '../base/errors.js';
import { failureOfStatus, Refused } from '../base/failures.js';
import type { Download } from '../base/http.js';
import { downloadOf, httpRequest } from '../base/http.js';
import { undici } from '../base/on-demand.js';
import { type AllowList, isPublicAddress, literalIn, NOT_PUBLIC } from './addresses.js';

const MOST_REDIRECTS = 5;
const PEER = "the file's host";

function checkedUrl(address: string, base?: URL): URL {
  const url = URL.canParse(address, base?.href) ? new URL(address, base) : undefined;
  if (url?.protocol === 'https:' || url?.protocol === 'http:') return url;
  throw new Refused('bad_request', 'only http and https addresses are fetched');
}

/** Fetches addresses that came from users. Every hop must be public or allowed. */
export class Downloader {
  private guarded: Agent | undefined;

  constructor(private readonly allowed: AllowList) {}

  async download(address: string): Promise<Download> {
    let url = checkedUrl(address);
    this.guarded ??= new (undici().Agent)({ connect: { lookup: this.allowed.lookup } });
    for (let hop = 0; hop <= MOST_REDIRECTS; hop++) {
      const isAllowed = this.allowed.names(url);
      // An address written as numbers is never looked up.
      const literal = literalIn(url.hostname);
      if (!isAllowed && literal && !isPublicAddress(literal)) throw new Refused('forbidden', NOT_PUBLIC);
      const request = { peer: PEER, url: url.href, headers: { 'user-agent': 'Roomspan' } };
      const response = await httpRequest({ ...request, dispatcher: isAllowed ? undefined : this.guarded }).catch(
        (error: unknown) => {
          throw messageOf(error).includes(NOT_PUBLIC) ? new Refused('forbidden', NOT_PUBLIC) : error;
        },
      );
      if (response.status === 200) return downloadOf(response);
      response.stream.destroy();
      const location = response.status >= 300 && response.status < 400 ? response.header('location') : undefined;
      if (!location) throw failureOfStatus(response.status, `${PEER} answered ${response.status}`);
      url = checkedUrl(location, url);
    }
    throw new Refused('bad_request', 'too many redirects');
  }
}
