import { z } from 'zod';
import {
  type Attachment,
  type Context,
  type Download,
  downloadOf,
  failureOfStatus,
  httpRequest,
  maybe,
  maybeText,
  OutcomeUnknown,
  Refused,
} from '../../src/kit/index.js';
import type { SlackApi } from './api.js';
import { Ts } from './ids.js';
import { SlackFile } from './inbound.js';
import type { Settings } from './settings.js';

const PEER = "Slack's file server";
const MOST_REDIRECTS = 3;

const Ticket = z.object({ upload_url: z.url({ protocol: /^https?$/ }), file_id: z.string() });
const Shares = maybe(z.record(z.string(), z.array(z.object({ ts: Ts }))));
const Info = z.object({
  file: SlackFile.extend({ url_private: maybeText, shares: maybe(z.object({ public: Shares, private: Shares })) }),
});

/** Whether the token may be sent there: to the API's own server, or to one such as files.slack.com below it. */
export function isSlacks(url: URL, apiUrl: string): boolean {
  const { origin, hostname } = new URL(apiUrl);
  return url.origin === origin || (url.protocol === 'https:' && url.hostname.endsWith(`.${hostname}`));
}

export class Files {
  constructor(
    private readonly api: SlackApi,
    private readonly settings: Settings,
    private readonly context: Context,
  ) {}

  /** Gives the file's id. Nobody sees it yet. */
  upload(key: string, { name, size, open }: Attachment): Promise<string> {
    return this.context.upload(key, async () => {
      const ticket = await this.api.call('files.getUploadURLExternal', { filename: name, length: size }, Ticket);
      const headers = { 'content-type': 'application/octet-stream', 'content-length': String(size) };
      const request = { peer: PEER, url: ticket.upload_url, method: 'POST', headers, body: await open() };
      const { status, discard } = await httpRequest(request);
      discard();
      if (status !== 200) throw new OutcomeUnknown(`${PEER} answered ${status}`);
      return ticket.file_id;
    });
  }

  /** The message that shows the file in a channel, once there is one. */
  async messageWith(file: string, channel: string): Promise<string | undefined> {
    const { shares } = (await this.api.call('files.info', { file }, Info)).file;
    return (shares?.public?.[channel] ?? shares?.private?.[channel])?.[0]?.ts;
  }

  async download(path: string): Promise<Download> {
    const id = /^shared\/(\w+)$/.exec(path)?.[1];
    if (!id) throw new Refused('not_found', 'there is no such file');
    const { url_private, name, mimetype } = (await this.api.call('files.info', { file: id }, Info)).file;
    const headers = { authorization: `Bearer ${this.settings.bot_token}` };
    let [address, base]: (string | undefined)[] = [url_private, undefined];
    for (let hop = 0; hop <= MOST_REDIRECTS; hop++) {
      const url: URL | undefined = address && URL.canParse(address, base) ? new URL(address, base) : undefined;
      if (!url || !isSlacks(url, this.settings.api_url)) break;
      const response = await httpRequest({ peer: PEER, url: url.href, headers });
      // Whoever may not have the file gets the page for signing in.
      const isPage = response.header('content-type')?.startsWith('text/html') && mimetype !== 'text/html';
      if (response.status === 200 && !isPage)
        return { ...downloadOf(response), name, ...(mimetype && { contentType: mimetype }) };
      response.discard();
      if (response.status >= 400) throw failureOfStatus(response.status, `${PEER} answered ${response.status}`);
      [address, base] = [response.header('location'), url.href];
    }
    throw new Refused('forbidden', 'Slack does not hand out this file');
  }
}
